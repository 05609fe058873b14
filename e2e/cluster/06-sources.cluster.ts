import { createHash, randomBytes } from 'node:crypto';
import * as assert from 'uvu/assert';
import { parseSize } from '../../core/units.js';
import { digestOf, ringvault, sha256 } from './testing/cli.js';
import { clusterSuite, podsOf, resource } from './testing/installation.js';
import { apply, kubectl, waitReady } from './testing/kubectl.js';
import { startPod } from './testing/pods.js';

const NAMESPACE = 'sources';
const MIB = 2 ** 20;
const test = clusterSuite(NAMESPACE);

test("a file larger than the gateway's memory limit goes in and comes back", async () => {
  const restarts = async () =>
    (await podsOf('gateway')).map(({ status }) => status.containerStatuses[0].restartCount);
  const before = await restarts();
  const [gateway] = await podsOf('gateway');
  const size = 1.25 * parseSize(gateway.spec.containers[0].resources.limits.memory);
  const hash = createHash('sha256');
  function* input() {
    for (let sent = 0; sent < size; sent += MIB) {
      const piece = randomBytes(MIB);
      hash.update(piece);
      yield piece;
    }
  }
  await ringvault(`put -n ${NAMESPACE} large -`, { input: input() });
  assert.is(await digestOf(`-n ${NAMESPACE} large`), hash.digest('hex'));
  assert.equal(await restarts(), before);
});

test('a file on a volume is stored by a Job', async () => {
  await apply({
    apiVersion: 'v1',
    kind: 'PersistentVolumeClaim',
    metadata: { name: 'exports', namespace: NAMESPACE },
    spec: { accessModes: ['ReadWriteOnce'], resources: { requests: { storage: '1Gi' } } },
  });
  await startPod(
    NAMESPACE,
    'writer',
    {
      command: ['node', '--eval', 'setInterval(() => {}, 1e6)'],
      volumeMounts: [{ name: 'exports', mountPath: '/exports' }],
    },
    [{ name: 'exports', persistentVolumeClaim: { claimName: 'exports' } }],
  );
  await kubectl(
    `exec -n ${NAMESPACE} writer -- node --eval`,
    `fs.writeFileSync('/exports/dump.sql', 'row;'.repeat(1e6))`,
  );

  const source = { persistentVolumeClaim: { claimName: 'exports', path: 'dump.sql' } };
  await apply(resource('StoredFile', 'dump', { source }, NAMESPACE));
  await waitReady(`storedfile -n ${NAMESPACE} dump`);
  assert.is(await digestOf(`-n ${NAMESPACE} dump`), sha256('row;'.repeat(1e6)));
});

test.run();
