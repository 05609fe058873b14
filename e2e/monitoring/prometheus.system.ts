import { setTimeout as sleep } from 'node:timers/promises';
import { isDeepStrictEqual } from 'node:util';
import * as assert from 'uvu/assert';
import { seededBytes } from '../../core/content/testing/bytes.js';
import { rejects, suite, until } from '../../core/testing/suite.js';
import { AuditPolicy } from '../../crds/audit-policy.js';
import { Ring, THE_RING } from '../../crds/internal/ring.js';
import { StoragePeer } from '../../crds/storage-peer.js';
import { startStore } from '../local/store.js';
import { run } from '../tools/command.js';
import { allRepaired, damage } from './incident.js';
import { interpolate, PANELS, startPrometheus } from './prometheus.js';

const test = suite('a store under a real Prometheus', { timeoutMs: 580_000 });

const [FILES, SIZE] = [8, 100_000];
const each = (peers: number[], value: number) =>
  Object.fromEntries(peers.map((n) => [`peer-${n}`, value]));

test('the panels follow damage, repair, an outage, a join and a leave', async (t) => {
  const store = await startStore(t, { peers: 3 });
  await store.patch(AuditPolicy, 'default', { spec: { schemes: ['Merkle', 'HashChallenge'] } });
  const query = await startPrometheus(t, store.url);

  const exprOf = (title) => PANELS.find((panel) => panel.title === title).targets[0].expr;
  /** A number if there is one sample with no labels, else the values by their first label. */
  const valueOf = async (expr: string) => {
    const samples = (await query(interpolate(expr))).map(({ labels, value }) => [
      Object.values(labels)[0],
      value,
    ]);
    return samples.length === 1 && !samples[0][0] ? samples[0][1] : Object.fromEntries(samples);
  };
  /** Each key is a panel's title or PromQL, and each value is what it gives or a test of that. */
  const shows = async (expected: object) => {
    for (const [what, due] of Object.entries(expected)) {
      await until(what, async () => {
        const found = await valueOf(/^[A-Z]/.test(what) ? exprOf(what) : what);
        if (typeof due === 'function' ? due(found) : isDeepStrictEqual(found, due)) return true;
        await sleep(500);
        throw new Error(`it is ${JSON.stringify(found)}`);
      });
    }
  };
  // Pending ones count too. How full the peers are depends on this machine's disk.
  const alerts = 'count by (alertname) (ALERTS{alertname!~".*FillingUp"})';

  for (let i = 0; i < FILES; i++)
    await store.put(`file-${i}`, seededBytes(SIZE, i), { redundancy: '2+1' });
  await rejects(store.get('no-such-file'), /NotFound/);
  await store.settle({ timeoutMs: 180_000 });
  await shows({
    Content: FILES * SIZE,
    'Peers that may still fail': 1,
    'Files by health': { Healthy: FILES, Degraded: 0, Critical: 0, Unreadable: 0 },
    'Trust, lowest first': each([1, 2, 3], 0),
    'Files overdue': 0,
    'Since the last audit': (seconds) => seconds >= 0 && seconds < 600,
    'Bytes against fair share': (ratios) =>
      [1, 2, 3].every((n) => Math.abs(ratios[`peer-${n}`] - 1) < 0.1),
    // Two auditors run.
    'sum(ringvault_audit_files)': FILES,
    'sum(ringvault_gateway_requests_total{operation="write",result="success"})': FILES,
    'sum(ringvault_gateway_requests_total{operation="read",result="refused"})': 1,
    [alerts]: {},
  });

  await damage(store, 'file-0', 'peer-2');
  await allRepaired(store, 1);
  await shows({
    'Trust, lowest first': { ...each([1, 3], 0), 'peer-2': -0.1 },
    'Failed checks': (failed) => failed['peer-2'] > 0 && failed['peer-1'] + failed['peer-3'] === 0,
    'Degraded files': 0,
    [alerts]: { RingvaultAuditFailed: 1 },
  });

  await store.stopPeer('peer-3');
  await shows({
    'Peers offline': 1,
    'Peers that may still fail': 0,
    'Degraded files': FILES,
    'Files that a peer lets down': { ...each([1, 2], 0), 'peer-3': FILES },
    [alerts]: { RingvaultAuditFailed: 1, RingvaultFilesCritical: 1, RingvaultPeerOffline: 1 },
  });
  await store.stopPeer('peer-1');
  await shows({ 'Unreadable files': FILES, 'Peers that may still fail': -1 });
  await Promise.all([store.startPeer('peer-1'), store.startPeer('peer-3')]);

  await store.patch(Ring, THE_RING.name, { spec: { pauseMoves: true } });
  const epoch = await valueOf(exprOf('Epoch'));
  await store.addPeer('peer-4');
  await shows({
    'Peers online': 4,
    Epoch: epoch + 1,
    'Files to move or repair': FILES,
    'Migration and repair backlog': ({ move, repair }) => move > 0 && repair === 0,
    'max by (peer) (round(ringvault_peer_fair_share_ratio, 0.25))': each([1, 2, 3, 4], 0.25),
    'Bytes against fair share': (ratios) => ratios['peer-4'] < ratios['peer-1'],
  });
  await store.patch(Ring, THE_RING.name, { spec: { pauseMoves: false } });
  await store.settle({ timeoutMs: 180_000 });
  await shows({ 'Files to move or repair': 0, 'Peers that may still fail': 1 });

  for (const { title, targets } of PANELS) {
    for (const { expr } of targets) {
      await until(`"${title}" has data`, async () =>
        (await query(interpolate(expr))).some(({ value }) => Number.isFinite(value)),
      );
      assert.equal(
        await query(interpolate(expr, 'elsewhere')),
        [],
        `"${title}" heeds the namespace`,
      );
    }
  }
  const page = await store.metrics();
  await run(['promtool', 'check', 'metrics'], { input: page });
  assert.not.match(page, /file-\d|[0-9a-f]{32}/);

  await store.resources.delete(StoragePeer, { name: 'peer-2' });
  await store.settle({ timeoutMs: 180_000 });
  await shows({ 'count({__name__=~"ringvault_.*", peer="peer-2"})': {}, 'Peers online': 3 });

  await store.patch(AuditPolicy, 'default', { spec: { period: '1s', auditors: { replicas: 0 } } });
  await shows({
    [alerts]: (found) => found.RingvaultAuditsStopped && found.RingvaultAuditorsMissing,
  });
});

test.run();
