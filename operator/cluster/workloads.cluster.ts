import { Registry } from 'prom-client';
import * as assert from 'uvu/assert';
import { MasterKey } from '../../core/keys/master-key.js';
import { rejects, suite, until } from '../../core/testing/suite.js';
import { AuditPolicy } from '../../crds/audit-policy.js';
import { ConfigMap, Event, Secret } from '../../crds/built-in.js';
import { validate } from '../../crds/schema/validate.js';
import { StoragePeer } from '../../crds/storage-peer.js';
import { Deployment, isServing, Pod, StatefulSet, VolumeClaim } from './kinds.js';
import { Pki } from './pki.js';
import { testInstallation } from './testing/namespace.js';
import { clusterWorkloads } from './workloads.js';

const test = suite('workloads', { timeoutMs: 600_000 });
const Account = {
  apiVersion: 'v1',
  kind: 'ServiceAccount',
  plural: 'serviceaccounts',
  namespaced: true,
};
const SLOW = 180_000;
const key = MasterKey.generate();
const peer = (name, backend, uid = `uid-${name}`) =>
  validate(StoragePeer, { metadata: { name, uid }, spec: { backend } });

async function setUp(context) {
  const installation = await testInstallation(context);
  const { client, namespace, open } = installation;
  for (const name of ['ringvault-peer', 'ringvault-auditor']) {
    await client.create(Account, { metadata: { namespace, name } });
  }
  const start = async (config) => {
    const site = await open(config);
    const pki = new Pki(site, new Registry());
    await pki.renew();
    return { site, ...clusterWorkloads(site, pki, {}, () => key) };
  };
  return { ...installation, start };
}

test('runs peers, updates them one at a time, and keeps their volumes on uninstall', async (context) => {
  const { client, namespace, writes, base, start } = await setUp(context);
  const peers = [peer('a', { minio: {} }), peer('b'.repeat(63), { directory: {} })];
  let operator = await start();
  const pass = () => Promise.all(peers.map(operator.ensurePeer));
  const pods = () => operator.site.allCached(Pod);
  await until('both are ready', async () => (await pass()).every((it) => !it.waiting), SLOW);
  writes.length = 0;
  await pass();
  assert.equal(writes, []);

  operator = await start({ peer: { ...base.peer, image: 'localhost/no-such-image' } });
  const stuck = async () => (await pass()).some((it) => /no-such-image/.test(it.waiting));
  await until('one says what is wrong', stuck, SLOW);
  await pass();
  assert.is(writes.filter((write) => write === 'delete Pod').length, 1);

  operator = await start({ peer: { ...base.peer, podLabels: { new: 'yes' } } });
  let fewest = Infinity;
  const updated = async () => {
    await pass();
    fewest = Math.min(fewest, pods().filter(isServing).length);
    return pods().filter((pod) => isServing(pod) && pod.metadata.labels.new).length === 2;
  };
  await until('both are updated', updated, SLOW);
  assert.is(fewest, 1);

  await client.delete(ConfigMap, { namespace, name: 'ringvault-config' });
  await until('the pods are gone', () => pods().length === 0, SLOW);
  await rejects(operator.ensurePeer(peers[0]), /^NotInstalled/);
  const claims = await client.list(VolumeClaim, { namespace });
  assert.is(claims.filter(({ metadata }) => !metadata.deletionTimestamp).length, 2);
});

test('removes a peer, but not a later one of the same name', async (context) => {
  const { base, start } = await setUp(context);
  const { site, ensurePeer, removePeer } = await start({
    peer: { ...base.peer, nodeSelector: { no: 'where' } },
  });
  const [earlier, later] = ['1', '2'].map((uid) => peer('a', { minio: {} }, uid));
  const left = async () => {
    const found = await Promise.all([
      site.get(StatefulSet, 'ringvault-peer-a'),
      site.get(VolumeClaim, 'ringvault-peer-a'),
      site.get(Secret, 'ringvault-peer-a-s3'),
      site.get(Secret, 'ringvault-peer-a-tls'),
    ]);
    return found.filter((object) => object && !object.metadata.deletionTimestamp).length;
  };
  await ensurePeer(earlier);
  const keys = (await site.get(Secret, 'ringvault-peer-a-s3')).data;
  await ensurePeer(later);
  assert.equal((await site.get(Secret, 'ringvault-peer-a-s3')).data, keys);
  await removePeer(earlier);
  assert.is(await left(), 4);
  await until('it is removed', async () => (await removePeer(later), (await left()) === 0));
});

test('asks once to grow a volume that cannot, and says so', async (context) => {
  const { client, namespace, writes, start } = await setUp(context);
  const { ensurePeer } = await start();
  const sized = (size) => peer('a', { directory: { size, storageClassName: 'none' } }, namespace);
  for (const size of ['1Gi', '2Gi', '2Gi', '512Mi']) await ensurePeer(sized(size));
  assert.is(writes.filter((write) => write === 'patch PersistentVolumeClaim').length, 1);
  const isOurs = (event) => event.involvedObject.uid === namespace && /2Gi/.test(event.message);
  await until('an Event says so', async () =>
    (await client.list(Event, { namespace: 'default' })).some(isOurs),
  );
});

test('scales auditors, undoes a change to them, and gives them no master key', async (context) => {
  const { client, base, writes, start } = await setUp(context);
  const { site, ensureAuditors, removeAuditors } = await start({
    auditor: { ...base.auditor, nodeSelector: { no: 'where' } },
  });
  const policy = validate(AuditPolicy, { metadata: { name: 'p' }, spec: {} });
  const deployment = () => site.cached(Deployment, 'ringvault-auditor-p');
  await until('a pod is admitted, and waits for a node', async () =>
    /nodes are available/.test((await ensureAuditors(policy)).waiting),
  );
  assert.not.match(JSON.stringify(deployment()), 'master-key');
  writes.length = 0;
  await ensureAuditors(policy);
  assert.equal(writes, []);

  await client.patch(Deployment, deployment().metadata, { spec: { replicas: 0 } });
  await until('the change is seen', () => deployment().spec.replicas === 0);
  await ensureAuditors(policy);
  await until('it is undone', () => deployment().spec.replicas === 2);
  await removeAuditors('p');
  await until('they are gone', () => !deployment());
});

test.run();
