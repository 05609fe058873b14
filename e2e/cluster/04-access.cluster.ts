import { generateKeyPairSync, randomBytes } from 'node:crypto';
import * as assert from 'uvu/assert';
import { MasterKey } from '../../core/keys/master-key.js';
import { signGrant, type Grant } from '../../core/peer/grant.js';
import { rejects } from '../../core/testing/suite.js';
import { conditionOf } from '../../crds/conditions.js';
import { caller } from './testing/caller.js';
import { digestOf, put, ringvault, sha256 } from './testing/cli.js';
import {
  clusterSuite,
  createNamespace,
  eventually,
  resource,
  SYSTEM,
} from './testing/installation.js';
import { apply, get, kubectl, list, replace, waitReady } from './testing/kubectl.js';
import { accountToken, certifiedUser, kubeconfigFor } from './testing/users.js';

const [OURS, THEIRS] = ['access', 'access-other'];
const DENIED = /exit code 6/;
const test = clusterSuite(OURS);

let token: string;

const as = (component: string) => `--as=system:serviceaccount:${SYSTEM}:ringvault-${component}`;

async function storesAndReads(name: string, user: { kubeconfig: string }): Promise<void> {
  const digest = await put(`-n ${OURS} ${name}`, randomBytes(100_000), user);
  assert.is(await digestOf(`-n ${OURS} ${name}`, user), digest);
}

test("the CLI works with a token, for an account with Kubernetes' edit role", async ({
  tempDir,
}) => {
  token = await accountToken(OURS, 'editor', 'edit');
  const user = await kubeconfigFor(tempDir(), { token });
  await storesAndReads('by-token', user);
  assert.match(await ringvault(`ls -n ${OURS}`, user), 'by-token');
  await ringvault(`audit -n ${OURS} by-token --now`, user);
});

test('the CLI works with an exec plugin', async ({ tempDir }) => {
  const apiVersion = 'client.authentication.k8s.io/v1';
  const credential = JSON.stringify({ apiVersion, kind: 'ExecCredential', status: { token } });
  const exec = { apiVersion, command: 'echo', args: [credential], interactiveMode: 'Never' };
  await storesAndReads('by-plugin', await kubeconfigFor(tempDir(), { exec }));
});

test('the CLI works with a client certificate', async ({ tempDir }) => {
  const credentials = await certifiedUser(tempDir(), OURS, 'certified', 'ringvault-edit');
  await storesAndReads('by-certificate', await kubeconfigFor(tempDir(), credentials));
});

test('a viewer sees files but not their content, and a reader cannot write', async ({
  tempDir,
}) => {
  const withRole = async (name: string, role: string) =>
    kubeconfigFor(tempDir(), { token: await accountToken(OURS, name, role) });
  const file = `-n ${OURS} by-token`;
  const viewer = await withRole('viewer', 'view');
  assert.match(await ringvault(`ls -n ${OURS}`, viewer), 'by-token');
  await rejects(digestOf(file, viewer), DENIED);

  const reader = await withRole('reader', 'ringvault-read');
  await rejects(put(file, randomBytes(10), reader), DENIED);
  await rejects(ringvault(`rm ${file}`, reader), DENIED);
  assert.is(await digestOf(file, reader), await digestOf(file));
});

test("an account can neither read nor write another namespace's files", async (context) => {
  await createNamespace(THEIRS);
  context.defer(() => kubectl(`delete namespace ${THEIRS} --wait=false`));
  const file = `-n ${THEIRS} theirs`;
  const digest = await put(file, randomBytes(1000));

  const user = await kubeconfigFor(context.tempDir(), { token });
  await rejects(digestOf(file, user), DENIED);
  await rejects(put(file, randomBytes(10), user), DENIED);
  await rejects(put(`-n ${THEIRS} new`, randomBytes(10), user), DENIED);
  await rejects(ringvault(`rm ${file}`, user), DENIED);
  assert.is(await digestOf(file), digest);

  // The gateway itself refuses, whatever the client checks first.
  const call = await caller(context, 'ringvault-gateway', 443, 'gateway.crt');
  const path = `/v1/namespaces/${THEIRS}/files/theirs`;
  assert.match(await call(`/v1/namespaces/${OURS}/files/by-token`, token), /^200/);
  assert.match(await call(path, token), /^403/);
  assert.match(await call(path, 'not-a-token'), /^401/);
  assert.match(await call(path), /^401/);
});

test('a Secret is read only once it is labelled for that', async () => {
  const file = `-n ${OURS} from-secret`;
  await kubectl(`create secret generic private -n ${OURS} --from-literal=text=hidden`);
  const source = { secret: { name: 'private', key: 'text' } };
  await apply(resource('StoredFile', 'from-secret', { source }, OURS));
  await eventually('the file asks for the label', async () =>
    conditionOf(await get(`storedfile ${file}`), 'Ready')?.message.includes('ringvault.dev/source'),
  );
  await rejects(digestOf(file), /exit code 3/);

  await kubectl(`label secret private -n ${OURS} ringvault.dev/source=true`);
  await waitReady(`storedfile ${file}`);
  assert.is(await digestOf(file), sha256('hidden'));
});

test('a peer refuses missing, expired, foreign and wrong-verb grants', async (context) => {
  const secret = await get(`secret -n ${SYSTEM} ringvault-master-key`);
  const { signer } = MasterKey.parse(atob(secret.data['master.key']));
  const call = await caller(context, 'ringvault-peer-peer-1', 8443, 'peers.crt');
  const inMinutes = (minutes: number) => new Date(Date.now() + minutes * 60_000);
  const good: Grant = { peer: 'peer-1', verbs: ['read'], expires: inMinutes(5) };
  const info = async (change: Partial<Grant>, key = signer) =>
    call('/v1/info', await signGrant({ ...good, ...change }, key));

  assert.match(await info({}), /^200/);
  assert.match(await call('/v1/info'), /^403/);
  assert.match(await info({ expires: inMinutes(-5) }), /^403.*expired/);
  assert.match(await info({ peer: 'peer-2' }), /^403.*another peer/);
  assert.match(await info({}, generateKeyPairSync('ed25519').privateKey), /^403.*not trust/);
  assert.match(await info({ verbs: ['audit'] }), /^403.*does not allow/);
});

test('auditors and peers cannot read the master key or change a file', async () => {
  const readKey = (component: string) =>
    kubectl(`get secret -n ${SYSTEM} ringvault-master-key ${as(component)}`);
  await readKey('gateway');
  for (const component of ['auditor', 'peer']) {
    await rejects(readKey(component), /Forbidden/);
    for (const action of ['update filerecords', 'delete storedfiles', 'create pods']) {
      await rejects(kubectl(`auth can-i ${action} -n ${SYSTEM} ${as(component)}`), /\bno$/m);
    }
    const pods = await list(`pods -n ${SYSTEM} -l app.kubernetes.io/component=${component}`);
    assert.ok(pods.length > 0);
    assert.not.match(JSON.stringify(pods), 'ringvault-master-key');
  }
});

test("an auditor can neither redirect a peer nor take the controllers' Lease", async () => {
  const tryOut = `--dry-run=server ${as('auditor')}`;
  const changeStatus = (change: object) =>
    eventually('the peer holds still', async () => {
      const peer = await get('storagepeer peer-1');
      const changed = { ...peer, status: { ...peer.status, ...change } };
      const outcome = await replace(changed, `--subresource=status ${tryOut}`).catch(String);
      return !outcome.includes('Conflict') && outcome;
    });
  assert.match(await changeStatus({ trust: { score: '0.1', level: 'LowTrust' } }), 'replaced');
  assert.match(await changeStatus({ url: 'https://example.com' }), 'nothing of a peer but');
  assert.match(await changeStatus({ storeId: undefined }), 'nothing of a peer but');
  await rejects(kubectl(`delete lease -n ${SYSTEM} ringvault-controllers ${tryOut}`), /may not/);
});

test("the controllers cannot make a Job that holds an account's token", async () => {
  const job = `create job other -n ${OURS} --image=none --dry-run=server ${as('controllers')}`;
  await rejects(kubectl(job), /only make unprivileged Jobs/);
});

test('the API server holds NetworkPolicies that keep strangers from peers and auditors', async () => {
  const callersOf = async (component: string) => {
    const { spec } = await get(`networkpolicy -n ${SYSTEM} ringvault-${component}`);
    const pods = await list(`pods -n ${SYSTEM} -l app.kubernetes.io/component=${component}`);
    assert.ok(pods[0].spec.containers[0].ports.some(({ name }) => name === 'https'));
    return spec.ingress
      .filter(({ ports }) => ports.some(({ port }) => port !== 'metrics'))
      .flatMap(({ from }) => from.map((peer) => peer.podSelector.matchLabels))
      .map((labels) => labels['app.kubernetes.io/component']);
  };
  assert.equal(await callersOf('peer'), ['controllers', 'gateway', 'auditor']);
  assert.equal(await callersOf('auditor'), ['gateway', 'auditor']);
});

test.run();
