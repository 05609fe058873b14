// One story, in order: install, store, audit, damage, repair, join, lose a peer, read back.
import { randomBytes } from 'node:crypto';
import * as assert from 'uvu/assert';
import { rejects } from '../../core/testing/suite.js';
import { digestOf, put, ringvault } from './testing/cli.js';
import {
  clusterSuite,
  converged,
  eventually,
  podsOf,
  resource,
  scrape,
  SYSTEM,
} from './testing/installation.js';
import { apply, get, kubectl, list, patch, samples, waitReady } from './testing/kubectl.js';

const NAMESPACE = 'main-job';
const FILE = `-n ${NAMESPACE} ledger`;
const NEWCOMER = 'newcomer';
const test = clusterSuite(NAMESPACE);

let digest: string;

/** Runs a script in the newcomer's pod, with `shards` as the paths of the file's shards there. */
async function onNewcomersVolume(script: string): Promise<string> {
  const { id } = (await get(`storedfile ${FILE}`)).status;
  return kubectl(
    `exec -n ${SYSTEM} ringvault-peer-${NEWCOMER}-0 -c agent -- node --print`,
    `const dir = process.env.RINGVAULT_DATA_DIR + '/files/${id}/shards/';
     const shards = fs.readdirSync(dir).map((name) => dir + name);
     ${script}`,
  );
}

async function scrapedTrust(peer: string): Promise<number | undefined> {
  // Each peer's trust comes from one of the auditors.
  const metrics = await Promise.all((await podsOf('auditor')).map(scrape));
  const trust = samples(metrics.join('\n'), 'ringvault_peer_trust');
  return trust.find(({ labels }) => labels.peer === peer)?.value;
}

test('each peer pod holds the agent and an S3 server, and no container can write its root', async () => {
  const containersOf = ({ spec }) => [...(spec.initContainers ?? []), ...spec.containers];
  const peers = await podsOf('peer');
  assert.equal(
    peers.map((pod) => containersOf(pod).map(({ name }) => name)),
    Array(6).fill(['minio', 'agent']),
  );
  for (const pod of await list(`pods -n ${SYSTEM}`)) {
    for (const { securityContext, resources } of containersOf(pod)) {
      assert.ok(securityContext.readOnlyRootFilesystem && resources.limits.memory);
    }
  }
});

test('the examples become Ready, and read back as their status says', async () => {
  // A dry run of a pod needs its account to exist.
  await kubectl(`create serviceaccount welcome-reader -n ${NAMESPACE}`);
  await kubectl(`apply -n ${NAMESPACE} --filename=examples --recursive --dry-run=server`);
  await kubectl(`apply -n ${NAMESPACE} --filename=examples`);
  await waitReady(`-n ${NAMESPACE} storedfiles,auditpolicies --all`);
  const files = await list(`storedfiles -n ${NAMESPACE}`);
  assert.ok(files.length > 0);
  for (const { metadata, status } of files) {
    assert.is(await digestOf(`-n ${NAMESPACE} ${metadata.name}`), status.sha256);
  }
  await kubectl(`delete -n ${NAMESPACE} --filename=examples --timeout=120s`);
});

test('an upload is audited unasked, and an auditor pod exports trust', async () => {
  digest = await put(FILE, randomBytes(48 * 2 ** 20));
  assert.is(await digestOf(FILE), digest);
  await kubectl(
    `wait storedfile ${FILE} --for=jsonpath={.status.audit.result}=Passed --timeout=180s`,
  );
  await eventually('it is exported', async () => (await scrapedTrust('peer-1'))! >= 0);
});

test('a new peer is given its share', async () => {
  await apply(resource('StoragePeer', NEWCOMER, { weight: 2, backend: { directory: {} } }));
  await converged(7);
  assert.ok(Number(await onNewcomersVolume('shards.length')) > 0);
});

test('a damaged shard is pinned on its peer, costs it trust, and is repaired', async () => {
  const contents = () =>
    onNewcomersVolume(`require('crypto').hash('sha256', fs.readFileSync(shards[0]))`);
  const intact = await contents();
  const before = Number((await get(`storagepeer ${NEWCOMER}`)).status.trust?.score ?? 0);
  await onNewcomersVolume(`
    const bytes = fs.readFileSync(shards[0]);
    bytes[16] ^= 1;
    fs.writeFileSync(shards[0], bytes);`);

  await rejects(ringvault(`audit ${FILE} --now --full`), /exit code 4[^]*newcomer/);
  await eventually('its trust has fallen', async () => (await scrapedTrust(NEWCOMER))! < before);
  const distrusted = (await list('storagepeers')).filter((p) => Number(p.status.trust?.score) < 0);
  assert.equal(
    distrusted.filter(({ metadata }) => metadata.name !== NEWCOMER),
    [],
  );

  await eventually('the shard is whole again', async () => (await contents()) === intact);
  await converged(7);
  await ringvault(`audit ${FILE} --now --full`);
});

test('the report verifies, and only the leader exports the state of the ring', async () => {
  const report = await ringvault('report --output json');
  assert.match(report, NEWCOMER);
  await ringvault('report verify -', { input: [Buffer.from(report)] });
  const metrics = await Promise.all((await podsOf('controllers')).map(scrape));
  assert.is(samples(metrics.join('\n'), 'ringvault_ring_epoch').length, 1);
});

test('the file is read with a peer lost', async () => {
  await patch(`storagepeer ${NEWCOMER}`, { spec: { suspend: true } });
  await kubectl(`scale -n ${SYSTEM} statefulset/ringvault-peer-${NEWCOMER} --replicas=0`);
  await kubectl(`wait storagepeer ${NEWCOMER} --for=condition=Ready=false --timeout=120s`);
  assert.is(await digestOf(FILE), digest);
});

test('deleting the lost peer rebuilds its shards elsewhere', async () => {
  await kubectl(`delete storagepeer ${NEWCOMER} --timeout=180s`);
  await converged();
  await ringvault(`audit ${FILE} --now --full`);
  assert.is((await get(`storedfile ${FILE}`)).status.survivableLosses, 2);
});

test.run();
