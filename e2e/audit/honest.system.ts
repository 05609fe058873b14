// RINGVAULT_TEST_CHALLENGES sets how many challenges of each scheme must pass.
import * as assert from 'uvu/assert';
import { SCHEME_NAMES } from '../../core/audit/scheme.js';
import { seededBytes } from '../../core/content/testing/bytes.js';
import { suite, until } from '../../core/testing/suite.js';
import { StoragePeer } from '../../crds/storage-peer.js';
import { StoredFile } from '../../crds/stored-file.js';
import { startStore } from '../local/store.js';
import { series, setPolicy, statements, sum } from './scene.js';

const CHALLENGES = Number(process.env.RINGVAULT_TEST_CHALLENGES ?? 200);
const PATIENCE_MS = 600_000;
const test = suite('honest peers', { timeoutMs: PATIENCE_MS + 200 * CHALLENGES });

test('fail no challenge while files are edited, moved and deleted', async (t) => {
  const store = await startStore(t, { peers: 5, settings: { 'collection.keepDeleted': '0s' } });
  // Trust would rise and thin the challenges out.
  await setPolicy(store, { schemes: [...SCHEME_NAMES], period: '500ms', cycleLength: 65_536 });
  const count = async (labels) =>
    sum(series(await store.metrics(), 'audit_challenges_total', labels));
  const passed = () =>
    Promise.all(SCHEME_NAMES.map((scheme) => count({ scheme, result: 'Passed' })));

  const files = { coded: { dataShards: 2, parityShards: 2 }, copied: { copies: 2 } };
  for (const [name, redundancy] of Object.entries(files)) {
    // With one version kept, each edit takes shards off the peers.
    await store.apply(StoredFile, name, { redundancy, keepVersions: 1 });
    await store.put(name, seededBytes(200_000, name));
  }

  let round = 0;
  for (; round < 3 || Math.min(...(await passed())) < CHALLENGES; round++) {
    const before = await count({});
    await store.put(`brief-${round}`, seededBytes(50_000, round), { redundancy: '2+1' });
    await store.patch(StoragePeer, `peer-${1 + (round % 5)}`, { spec: { drain: true } });
    for (const name of Object.keys(files)) {
      await store.edit(name, { at: 1000 * (round % 100), remove: 100 }, seededBytes(100, round));
    }
    await store.remove(`brief-${round}`, { purge: true });
    await store.settle({ ignore: /^StoragePeer/, timeoutMs: PATIENCE_MS });
    await store.patch(StoragePeer, `peer-${1 + (round % 5)}`, { spec: { drain: false } });
    await until('audits go on', async () => (await count({})) > before, PATIENCE_MS);
  }
  await store.settle({ timeoutMs: PATIENCE_MS });

  console.log(`${round} rounds; passed ${SCHEME_NAMES.join(', ')}: ${(await passed()).join(', ')}`);
  assert.is(await count({ result: 'Failed' }), 0);
  assert.equal(await statements(store.resources, 'Failure'), []);
  for (const { status } of await store.resources.list(StoragePeer)) {
    assert.ok(Number(status.trust.score) >= 0);
  }
});

test.run();
