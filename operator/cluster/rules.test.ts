import fc from 'fast-check';
import * as assert from 'uvu/assert';
import { suite } from '../../core/testing/suite.js';
import { AUTHORITY_LIFE_MS, bundleOf, OVERLAP_MS, rollOver } from './authorities.js';
import { isIssuedFor, issueCertificate, validityOf } from './certificates.js';
import { parseConfig } from './config.js';
import { holds } from './installation.js';
import { AUDITOR, PEER, workloadName } from './names.js';
import { variables } from './pod-template.js';
import { mayRestart, SETTLE_MS } from './rollout.js';

const test = suite('rules of the cluster');

test('gives each name a workload of its own that Kubernetes accepts', () => {
  const stem = fc.stringMatching(/^[a-z0-9-]{0,62}$/, { size: 'max' });
  const distinct = fc.property(stem, fc.constantFrom(PEER, AUDITOR), (name, prefix) => {
    const [a, b] = [workloadName(prefix, `${name}a`), workloadName(prefix, `${name}b`)];
    assert.match(a, /^[a-z][a-z0-9-]{0,50}[a-z0-9]$/);
    assert.is.not(a, b);
    if (a !== `${prefix}-${name}a`)
      assert.is.not(workloadName(prefix, a.slice(prefix.length + 1)), a);
  });
  fc.assert(distinct, { seed: 1 });
  assert.is(workloadName(PEER, 'peer-1'), 'ringvault-peer-peer-1');
});

test('an authority signs only once it has been trusted for a while', async () => {
  const first = await rollOver(undefined, 0);
  assert.is(await rollOver(first, AUTHORITY_LIFE_MS * 0.6), first);
  const due = AUTHORITY_LIFE_MS * 0.7;
  const both = await rollOver(first, due);
  assert.is(bundleOf(both), first.current.cert + both.next.cert);
  assert.is(await rollOver(both, due + OVERLAP_MS - 1000), both);
  const second = await rollOver(both, due + OVERLAP_MS);
  assert.equal([second.current, bundleOf(second)], [both.next, bundleOf(both)]);
  assert.is(bundleOf(await rollOver(second, AUTHORITY_LIFE_MS + 1)), second.current.cert);
});

test('an authority that expired while nothing ran is replaced without the overlap', async () => {
  const late = 2 * AUTHORITY_LIFE_MS;
  const { current } = await rollOver(await rollOver(await rollOver(undefined, 0), late), late);
  assert.is(validityOf(current.cert).from, late);
});

test('knows its own certificates, which never outlive their authority', async () => {
  const [{ current }, other] = [await rollOver(undefined, 0), await rollOver(undefined, 0)];
  const pair = await issueCertificate(current, ['a.svc'], { from: 0, to: 2 * AUTHORITY_LIFE_MS });
  assert.is(validityOf(pair.cert).to, AUTHORITY_LIFE_MS);
  assert.ok(isIssuedFor(pair, current, ['a.svc']));
  assert.not(isIssuedFor(pair, current, ['a.svc', 'b.svc']));
  assert.not(isIssuedFor(pair, other.current, ['a.svc']));
  assert.not(isIssuedFor({ ...pair, key: current.key }, current, ['a.svc']));
  assert.not(isIssuedFor({ cert: 'torn', key: '' }, current, ['a.svc']));
});

test('restarts a ready peer only while all others have settled', () => {
  const sets = ['a', 'b'].map((name) => ({ metadata: { name } }));
  const pod = (name, status, since = 0, deletionTimestamp = undefined) => ({
    metadata: { name: `${name}-0`, deletionTimestamp },
    status: {
      conditions: [{ type: 'Ready', status, lastTransitionTime: new Date(since).toISOString() }],
    },
  });
  const may = (a, ...others) => mayRestart(a, sets, [a, ...others], SETTLE_MS);
  assert.ok(may(pod('a', 'True'), pod('b', 'True')));
  assert.not(may(pod('a', 'True')));
  assert.not(may(pod('a', 'True'), pod('b', 'False')));
  assert.not(may(pod('a', 'True'), pod('b', 'True', 1)));
  assert.not(may(pod('a', 'True'), pod('b', 'True', 0, 'now')));
  assert.ok(may(pod('a', 'False'), pod('b', 'False')));
});

test("sees a change through the server's defaults", () => {
  const wanted = { on: false, none: [], list: [{ name: 'a', resources: { cpu: '0.5' } }] };
  assert.ok(holds({ list: [{ name: 'a', more: 1, resources: { cpu: '500m' } }] }, wanted));
  assert.not(holds({ list: [{ name: 'b' }] }, wanted));
  assert.not(holds({ on: true, list: [{ name: 'a' }] }, wanted));
  assert.not(holds(undefined, wanted));
});

test("keeps a user's text from the kubelet's expansion", () => {
  assert.equal(variables({ A: '$(KEY)', B: undefined }), [{ name: 'A', value: '$$(KEY)' }]);
});

test('names a mistake in the configuration', () => {
  const config = { peer: { image: 'p' }, auditor: { image: 'a' }, minio: { image: 'm' } };
  assert.ok(parseConfig(config).minio.args.includes('127.0.0.1:9000'));
  assert.throws(
    () => parseConfig({ ...config, tls: { secret: 's' } }),
    /unknown field "tls.secret"/,
  );
});

test.run();
