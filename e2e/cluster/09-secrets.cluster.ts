// The emergencies of docs/security.md, with its own commands.
import { randomBytes } from 'node:crypto';
import { join } from 'node:path';
import * as assert from 'uvu/assert';
import { rejects } from '../../core/testing/suite.js';
import { digestOf, put, ringvault } from './testing/cli.js';
import { clusterSuite, converged, eventually, podsOf, SYSTEM } from './testing/installation.js';
import { get, kubectl } from './testing/kubectl.js';
import { fromManual } from './testing/manual.js';

const NAMESPACE = 'secrets';
const FILE = `-n ${NAMESPACE} file`;
const test = clusterSuite(NAMESPACE);

let digest: string;

test('a lost master key is reported, not replaced, and can be put back', async ({ tempDir }) => {
  digest = await put(FILE, randomBytes(100_000));
  const dir = tempDir();
  await ringvault(`key rotate --file ${join(dir, 'master.key')}`);
  await kubectl(`delete secret ringvault-master-key -n ${SYSTEM}`);
  try {
    const operator = 'app.kubernetes.io/component in (controllers,gateway)';
    await kubectl(`delete pods -n ${SYSTEM} -l`, operator);
    await kubectl(`wait pods --for=condition=Ready --timeout=180s -n ${SYSTEM} -l`, operator);
    await eventually('a condition says so', async () =>
      JSON.stringify((await get('rings ring')).status).includes('MasterKeyMissing'),
    );
    await rejects(put(FILE, randomBytes(1)), /no master key/);
    await rejects(get(`secret ringvault-master-key -n ${SYSTEM}`), /not found/);
  } finally {
    await fromManual('security', 'kubectl create secret', dir);
  }
  await eventually('the file is read', async () => (await digestOf(FILE)) === digest);
  await converged();
});

test('every server takes up a new authority without a restart', async () => {
  const processes = async () =>
    (await Promise.all(['gateway', 'peer', 'auditor'].map(podsOf)))
      .flat()
      .map(({ status }) => status.containerStatuses[0].containerID);
  const trusted = () => fromManual('security', 'kubectl get configmap');
  const [before, old] = [await processes(), await trusted()];
  assert.match(old, 'BEGIN CERTIFICATE');

  await fromManual('security', 'kubectl delete secret');
  await eventually('the old one is distrusted', async () => !(await trusted()).includes(old));
  // A pod that changes has its Secrets refreshed now, and not at the kubelet's next round.
  await kubectl(`annotate pods --all -n ${SYSTEM} --overwrite`, `refresh=${Date.now()}`);
  await eventually('the file is read', async () => (await digestOf(FILE)) === digest);
  await eventually('an audit reaches every peer', async () =>
    /Passed/.test(await ringvault(`audit ${FILE} --now --full`)),
  );
  await converged();
  assert.equal(await processes(), before);
});

test.run();
