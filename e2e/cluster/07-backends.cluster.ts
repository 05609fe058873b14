// The other files cover the minio and directory backends.
import { randomBytes } from 'node:crypto';
import { Client } from 'minio';
import * as assert from 'uvu/assert';
import { digestOf, put, ringvault } from './testing/cli.js';
import {
  clusterSuite,
  converged,
  eventually,
  podsOf,
  resource,
  SYSTEM,
} from './testing/installation.js';
import { apply, forwardPort, get, kubectl } from './testing/kubectl.js';
import { startPod } from './testing/pods.js';

const NAMESPACE = 'backends';
const FILE = `-n ${NAMESPACE} everywhere`;
const KEYS = {
  accessKey: randomBytes(10).toString('hex'),
  secretKey: randomBytes(20).toString('hex'),
};
const test = clusterSuite(NAMESPACE);

/** Runs a copy of a peer pod's container outside the installation, and returns its URL. */
async function serveOutside(name: string, port: number, { image, args }, env: object[]) {
  const volumes = ['data', 'tmp'].map((name) => ({ name, emptyDir: {} }));
  const volumeMounts = volumes.map(({ name }) => ({ name, mountPath: `/${name}` }));
  const readinessProbe = { tcpSocket: { port }, periodSeconds: 1 };
  await startPod(NAMESPACE, name, { image, args, env, volumeMounts, readinessProbe }, volumes);
  await kubectl(`expose pod ${name} -n ${NAMESPACE} --port=${port}`);
  return `http://${name}.${NAMESPACE}.svc:${port}`;
}

test('a peer before an existing bucket and a remote agent join the ring', async (context) => {
  const [{ spec }] = await podsOf('peer');
  const [[server], [agent]] = [spec.initContainers, spec.containers];

  const endpoint = await serveOutside(
    's3',
    9000,
    { ...server, args: server.args.map((arg) => arg.replace('127.0.0.1', '')) },
    server.env.map(({ name, value, valueFrom }) => ({
      name,
      value: value ?? KEYS[valueFrom.secretKeyRef.key],
    })),
  );
  const port = await forwardPort(context, `-n ${NAMESPACE} pod/s3 :9000`);
  const s3 = new Client({ endPoint: '127.0.0.1', port, useSSL: false, ...KEYS });
  await eventually('the bucket is made', () => s3.makeBucket('vault').then(() => true));
  const metadata = { name: 'bucket-keys', namespace: SYSTEM };
  await apply({ apiVersion: 'v1', kind: 'Secret', metadata, stringData: KEYS });

  const url = await serveOutside('agent', 8443, agent, [
    ...agent.env.filter(({ name }) => /_(KEYS|HOST|PORT)$/.test(name)),
    { name: 'RINGVAULT_PEER_NAME', value: 'remote' },
    { name: 'RINGVAULT_DATA_DIR', value: '/data' },
  ]);

  const bucket = { endpoint, bucket: 'vault', prefix: 'ring', secretRef: { name: 'bucket-keys' } };
  await apply([
    resource('StoragePeer', 'bucket', { backend: { s3: bucket } }),
    resource('StoragePeer', 'remote', { backend: { remote: { url } } }),
  ]);
  await converged(8);

  // Eight shards on eight peers leave none out.
  const digest = await put(`${FILE} --redundancy 6+2`, randomBytes(2 ** 20));
  await ringvault(`audit ${FILE} --now --full`);
  assert.is(await digestOf(FILE), digest);
  const { id } = (await get(`storedfile ${FILE}`)).status;
  const objects = await s3.listObjects('vault', `ring/files/${id}/shards/`).toArray();
  assert.ok(objects.length > 0);
});

test('both leave again', async () => {
  await kubectl(`delete storedfile ${FILE} --timeout=120s`);
  await kubectl('delete storagepeers bucket remote --timeout=180s');
  await kubectl(`delete secret bucket-keys -n ${SYSTEM}`);
});

test.run();
