import * as assert from 'uvu/assert';
import { ResourceFolder } from '../../cli/local/resource-folder.js';
import { createLogger } from '../../core/log.js';
import { rejects, suite } from '../../core/testing/suite.js';
import { AuditPolicy } from '../../crds/audit-policy.js';
import { StoragePeer } from '../../crds/storage-peer.js';
import { syncChartResources } from './chart-resources.js';

const test = suite("the chart's resources");
const peer = (name, spec = {}) => ({
  kind: 'StoragePeer',
  metadata: { name },
  spec: { backend: { minio: {} }, ...spec },
});
const policy = (spec) => ({ kind: 'AuditPolicy', metadata: { name: 'default' }, spec });

async function setUp({ tempDir }) {
  const client = await ResourceFolder.open(tempDir());
  const sync = (...list) => syncChartResources(client, list, createLogger('test', 'silent'));
  const names = async () => (await client.list(StoragePeer)).map((it) => it.metadata.name).sort();
  const specOf = async (kind, name) => (await client.get(kind, { name })).spec;
  return { client, sync, names, specOf };
}

test('makes what is listed, and deletes only what it made', async (context) => {
  const { client, sync, names, specOf } = await setUp(context);
  for (const name of ['mine', 'taken']) await client.create(StoragePeer, peer(name));
  await sync(peer('a'), peer('b'), peer('taken', { weight: 9 }));
  assert.equal(await names(), ['a', 'b', 'mine', 'taken']);
  assert.is((await specOf(StoragePeer, 'taken')).weight, 1);
  await sync(peer('a'));
  assert.equal(await names(), ['a', 'mine', 'taken']);
});

test("leaves a person's change until the chart changes that field", async (context) => {
  const { client, sync, specOf } = await setUp(context);
  const first = [peer('a', { zone: 'z' }), policy({ auditors: { replicas: 2 } })];
  await sync(...first);
  await client.patch(StoragePeer, { name: 'a' }, { spec: { drain: true } });
  await client.patch(AuditPolicy, { name: 'default' }, { spec: { auditors: { replicas: 5 } } });
  const unwritable = { list: (kind) => client.list(kind) };
  await syncChartResources(unwritable, first, undefined);

  await sync(peer('a', { weight: 2 }), policy({ auditors: { replicas: 2 }, period: '1h' }));
  const { drain, weight, zone } = await specOf(StoragePeer, 'a');
  const { auditors, period } = await specOf(AuditPolicy, 'default');
  assert.equal([drain, weight, zone, auditors.replicas, period], [true, 2, undefined, 5, '1h']);
  await sync(policy({ auditors: { replicas: 3 } }));
  assert.is((await specOf(AuditPolicy, 'default')).auditors.replicas, 3);
});

test('waits for a draining peer to go before it makes it again', async (context) => {
  const { client, sync } = await setUp(context);
  const hold = (finalizers) =>
    client.patch(StoragePeer, { name: 'a' }, { metadata: { finalizers } });
  const metadata = async () => (await client.get(StoragePeer, { name: 'a' })).metadata;
  await sync(peer('a'));
  await hold(['example.com/draining']);
  await sync();
  await sync(peer('a'));
  assert.ok((await metadata()).deletionTimestamp);
  await hold(null);
  await sync(peer('a'));
  assert.not((await metadata()).deletionTimestamp);
});

test('changes nothing if the list has a mistake, or would empty a peer', async (context) => {
  const { sync, names } = await setUp(context);
  await sync(peer('a'), peer('b'));
  await rejects(sync(peer('c'), policy({ period: 'soon' })), /^Invalid: .*period/);
  await rejects(sync(peer('c'), { kind: 'Secret' }), /^Invalid: .*resources.json/);
  await rejects(sync(peer('a', { backend: { directory: {} } })), /give a another backend/);
  assert.equal(await names(), ['a', 'b']);
  await sync(peer('a', { backend: { minio: { size: '1Ti' } } }));
});

test.run();
