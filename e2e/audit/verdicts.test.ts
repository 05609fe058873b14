import { createPublicKey } from 'node:crypto';
import { readFileSync, rmSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import * as assert from 'uvu/assert';
import { isAuthentic, parseSigned } from '../../core/audit/history.js';
import { SCHEME_NAMES } from '../../core/audit/scheme.js';
import { seededBytes } from '../../core/content/testing/bytes.js';
import { suite, until } from '../../core/testing/suite.js';
import { Event } from '../../crds/built-in.js';
import { readHistory } from '../../crds/internal/audit-log.js';
import { StoragePeer } from '../../crds/storage-peer.js';
import { flipBit, startStore } from '../local/store.js';
import {
  addMeddledPeer,
  audit,
  keyOf,
  series,
  setPolicy,
  statements,
  sum,
  trustOf,
} from './scene.js';

const test = suite('verdicts in local mode', { timeoutMs: 300_000 });
/** So small that every challenge covers all of a shard. */
const content = seededBytes(3000);

async function storeAudited(store, name, bytes, query) {
  await store.put(name, bytes, query);
  await store.settle();
  await audit(store, name, { now: true });
  return (await store.record(name)).metadata.name;
}

test('a slow, a frozen, an offline and a lying peer get different verdicts', async (t) => {
  const store = await startStore(t, { peers: 2 });
  const slow = await addMeddledPeer(t, store, 'slow');
  const id = await storeAudited(store, 'file', content, { copies: 3 });
  const verdict = () => audit(store, 'file', { now: true });

  await setPolicy(store, { timeout: '250ms' });
  const firstTryEnds = Date.now() + 600;
  slow.before = () => sleep(Math.max(0, firstTryEnds - Date.now()));
  assert.is((await verdict()).result, 'Passed');

  process.kill(store.peerPid('peer-1'), 'SIGSTOP');
  const frozen = await verdict().finally(() => process.kill(store.peerPid('peer-1'), 'SIGCONT'));
  assert.is(frozen.result, 'TimedOut');
  assert.match(frozen.message, /^peer-1 did not answer/);

  await setPolicy(store, { timeout: '10s' });
  await store.stopPeer('peer-1');
  const offline = await store.run(['audit', 'file', '--now']);
  assert.is(offline.code, 5, offline.stderr);
  assert.match(offline.stdout, 'Offline. peer-1 could not be reached');
  await store.startPeer('peer-1');

  flipBit(store.shards(id).find(({ peer }) => peer === 'peer-2').path);
  assert.equal((await verdict()).failedPeers, ['peer-2']);
  for (const [peer, score] of Object.entries({ slow: '0', 'peer-1': '0', 'peer-2': '-0.1' })) {
    assert.is((await trustOf(store, peer)).score, score, peer);
  }
});

test('stalling on one shard ends as a failure, of that shard alone', async (t) => {
  const store = await startStore(t, { peers: 1 });
  const dodger = await addMeddledPeer(t, store, 'dodger');
  await storeAudited(store, 'file', content, { copies: 2 });
  const [shard] = (await store.record('file')).spec.head.versions[0].root.shards;
  await storeAudited(store, 'file', 'a second version', {});

  dodger.before = (call) => call.includes(shard) && new Promise(() => {});
  await setPolicy(store, { timeout: '50ms' });
  // On a loaded machine a control may time out too, and that rightly voids the ten tries.
  await until(
    'it fails',
    async () => (await audit(store, 'file', { now: true })).failedPeers,
    240_000,
  );
  const failures = await statements(store.resources, 'Failure');
  assert.equal(
    failures.map(({ peer, shard, reason }) => ({ peer, shard, reason })),
    [{ peer: 'dodger', shard, reason: 'Stalled' }],
  );
});

test('every scheme names the guilty peer, for copies and for codes, across a repair', async (t) => {
  const store = await startStore(t, { peers: 4 });
  await setPolicy(store, { quarantineThreshold: '-1' });
  const ids = {
    copied: await storeAudited(store, 'copied', content, { copies: 2 }),
    coded: await storeAudited(store, 'coded', content, { redundancy: '2+2' }),
  };
  for (const scheme of SCHEME_NAMES) {
    await setPolicy(store, { schemes: [scheme] });
    for (const [name, id] of Object.entries(ids)) {
      const isProven = async () => {
        const { result, message } = await audit(store, name, { now: true });
        const { spec } = await store.record(name);
        const prepared = scheme === 'Merkle' || spec.head.annexes.some((a) => a.scheme === scheme);
        if (scheme === 'ParityToken') assert.is(/no parity/.test(message), name === 'copied');
        return prepared && result === 'Passed' && message.includes(`${scheme} challenges passed`);
      };
      await until(`${name} is proven by ${scheme}`, isProven);
      await store.settle();
      const { shards } = (await store.record(name)).spec.head.versions[0].root;
      const victim = store.shards(id).find(({ name }) => name === shards.at(-1));
      flipBit(victim.path);
      const found = await until('a challenge covers the damage', async () => {
        return (await audit(store, name, { now: true })).failedPeers;
      });
      assert.equal(found, [victim.peer], `${scheme} on ${name}`);
      assert.is((await statements(store.resources, 'Failure')).at(-1).scheme, scheme);
      await store.settle();
      await until(`${name} is proven again by ${scheme}`, isProven);
    }
  }
  assert.is((await statements(store.resources, 'Failure')).length, 2 * SCHEME_NAMES.length);
});

test('the inventory and the scrub find damage unasked, and the history explains it', async (t) => {
  const store = await startStore(t, { peers: 3 });
  const id = await storeAudited(store, 'file', seededBytes(12 * 2 ** 20), { redundancy: '2+1' });
  const [lost, ...others] = store.shards(id);
  const flipped = others.findLast(({ peer }) => peer !== lost.peer);
  const intact = [lost, flipped].map(({ path }) => readFileSync(path));
  const repairs = async (count) => (await statements(store.resources, 'Repair')).length === count;

  // The first challenges are five periods away, and an inventory one at most.
  rmSync(lost.path);
  await setPolicy(store, { period: '3s', cycleLength: 65_536 });
  await until('the lost shard is repaired', () => repairs(1));
  await setPolicy(store, { period: '24h' });
  await store.remove('file');
  flipBit(flipped.path);
  await setPolicy(store, { deepScrub: { period: '1s' } });
  await until('the flipped bit of a deleted file is repaired', () => repairs(2));
  assert.ok([lost, flipped].every(({ path }, i) => readFileSync(path).equals(intact[i])));

  const failures = await statements(store.resources, 'Failure');
  assert.equal(
    failures.map(({ peer, shard, file, from, to }) => [peer, shard, file.name, from, to]),
    [lost, flipped].map(({ peer, name }) => [peer, name, 'file', '0', '-0.1']),
  );
  assert.match((await trustOf(store, lost.peer)).lastChange, lost.name.slice(0, 12));
  const events = (await store.resources.list(Event)).filter((e) => e.reason === 'AuditFailed');
  assert.is(events.length, 2);

  await store.stop('SIGKILL');
  await store.start();
  const { proof } = (await store.record('file')).status;
  const history = [...(await readHistory(store.resources)), parseSigned(proof)];
  assert.ok(history.length > failures.length + 2);
  assert.ok(
    history.every((each) => isAuthentic(each, [createPublicKey(keyOf(store).auditor.signer)])),
  );
});

test('clean cycles raise trust, and the metrics follow the peers', async (t) => {
  const store = await startStore(t, { peers: 3 });
  const challenges = async (labels) =>
    series(await store.metrics(), 'audit_challenges_total', labels);
  await until('series start at zero', async () => (await challenges({ result: 'Failed' })).length);
  assert.is(sum(await challenges()), 0);

  await setPolicy(store, { cycleLength: 12 });
  await store.put('file', content, { copies: 3 });
  assert.is((await audit(store, 'file')).result, 'Passed');
  await audit(store, 'file', { now: true });
  assert.equal(await challenges({ scheme: 'Merkle', result: 'Passed' }), [12, 12, 12]);
  const visits = series(await store.metrics(), 'audit_visit_duration_seconds_count', {
    scheme: 'Merkle',
  });
  assert.equal(visits, [2]);
  assert.equal(series(await store.metrics(), 'peer_trust'), [0.1, 0.1, 0.1]);
  assert.equal(series(await store.metrics(), 'peer_trust_level', { level: 'LowTrust' }), [1, 1, 1]);
  assert.is((await statements(store.resources, 'CleanCycle')).length, 3);
  const tallies = await statements(store.resources, 'Tally');
  assert.is(sum(tallies.map(({ peers }) => peers['peer-1'].Merkle.Passed)), 12);

  await store.addPeer('peer-4');
  await store.resources.delete(StoragePeer, { name: 'peer-1' });
  await store.settle();
  assert.equal(await challenges({ peer: 'peer-1' }), []);
  assert.equal(series(await store.metrics(), 'peer_trust', { peer: 'peer-1' }), []);
});

test.run();
