import * as assert from 'uvu/assert';
import { suite } from '../../core/testing/suite.js';
import { coverage, isPreparationDue, schemesDue } from './prepare-due.js';

const test = suite('when preparation is due');
const ALL = ['HashChallenge', 'ParityToken', 'BLS'];
const treeOf = (name) => ({ root: { shards: [name] }, code: { dataShards: 3, parityShards: 2 } });

function prepared() {
  const policy = { spec: { schemes: ['Merkle', ...ALL] } };
  const head = { versions: [treeOf('one')], annexes: [], placement: { epochs: [1], absent: [] } };
  const record = { metadata: { uid: 'uid' }, spec: { head }, status: {} };
  for (const scheme of ALL) {
    const challenges = scheme === 'BLS' ? 0 : 512;
    const covers = coverage(scheme, record, policy);
    const annex = { name: scheme, scheme, challenges, recordUid: 'uid', covers };
    head.annexes.push({ ...treeOf(scheme), ...annex });
  }
  return { record, policy, head, status: record.status };
}

const CHANGES = [
  ['nothing', () => {}, []],
  ['an audit that leaves enough', ({ status }) => (status.cursors = { ParityToken: 384 }), []],
  ['one that does not', ({ status }) => (status.cursors = { ParityToken: 385 }), ['ParityToken']],
  ['a new version', ({ head }) => head.versions.push(treeOf('two')), ALL],
  ['a move', ({ head }) => (head.placement.epochs = [2]), ['BLS']],
  ['damage', ({ status }) => (status.damage = [{}]), []],
  ['a repair', ({ status }) => (status.damage = [{ repairTime: 'now' }]), ['BLS']],
  ['a peer without tags', ({ status }) => (status.untaggedTime = 'now'), ['BLS']],
  ['a restore from a backup', ({ record }) => (record.metadata.uid = 'other'), ALL],
  ['a recovery', ({ head }) => (head.annexes = []), ALL],
  [
    'an annex of another redundancy',
    ({ head }) => (head.annexes[2].code.parityShards = 1),
    ['BLS'],
  ],
  [
    'retentionYears',
    ({ policy }) => (policy.spec.hashChallenge = { retentionYears: 1 }),
    ['HashChallenge'],
  ],
];

for (const [what, change, due] of CHANGES) {
  test(`after ${what}`, () => {
    const state = prepared();
    change(state);
    assert.equal(schemesDue(state.record, state.policy), due);
    assert.is(isPreparationDue(state.record, state.policy), due.length > 0);
  });
}

test('material goes when its scheme does, but not when the policy is missing', () => {
  const { record } = prepared();
  assert.is(isPreparationDue(record, { spec: { schemes: ['Merkle'] } }), true);
  assert.is(isPreparationDue(record, undefined), false);
});

test.run();
