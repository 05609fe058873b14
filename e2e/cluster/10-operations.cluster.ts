// What docs/operations.md and docs/auditing.md say to do in a cluster.
import { spawn } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { join } from 'node:path';
import * as assert from 'uvu/assert';
import { caller } from './testing/caller.js';
import { digestOf, put, ringvault } from './testing/cli.js';
import { clusterSuite, converged, eventually, SYSTEM } from './testing/installation.js';
import { forwardPort, get, kubectl, patch, samples } from './testing/kubectl.js';
import { fromManual } from './testing/manual.js';
import { accountToken } from './testing/users.js';

const NAMESPACE = 'operations';
const FILE = `-n ${NAMESPACE} ledger`;
const test = clusterSuite(NAMESPACE);

let digest: string;

test('a peer is planned, added, drained and deleted', async () => {
  digest = await put(FILE, randomBytes(2 ** 20));
  assert.match(await fromManual('operations', 'ringvault ring plan'), 'peer-extra');
  await converged(7);
  await patch('storagepeer peer-extra', { spec: { drain: true } });
  await kubectl('wait storagepeer peer-extra --for=condition=Drained --timeout=180s');
  await kubectl('delete storagepeer peer-extra --timeout=180s');
  await fromManual('operations', 'ringvault ring pause');
  await converged();
});

test('a pardon is taken up', async () => {
  await fromManual('operations', 'kubectl annotate storagepeer');
  await eventually('it is', async () => (await get('storagepeer peer-1')).status.lastHandledPardon);
});

test('an audit is asked for by an annotation, or through the gateway', async (context) => {
  await kubectl(`annotate --overwrite storedfile ${FILE} ringvault.dev/audit=full-1`);
  await kubectl(
    `wait storedfile ${FILE} --for=jsonpath={.status.audit.request}=full-1 --timeout=180s`,
  );
  assert.is((await get(`storedfile ${FILE}`)).status.audit.answer.result, 'Passed');

  const token = await accountToken(NAMESPACE, 'editor', 'edit');
  const call = await caller(context, 'ringvault-gateway', 443, 'gateway.crt');
  // Several times, so that one very likely goes by way of the auditor that does not own the file.
  for (let i = 0; i < 5; i++) {
    const answer = await call(`/v1/namespaces/${NAMESPACE}/files/ledger/audit`, token, 'POST');
    assert.match(answer, /^200.*"result":"Passed"/);
  }
});

test('an outside auditor needs only its bundle', async (context) => {
  const bundle = join(context.tempDir(), 'bundle.json');
  const port = await forwardPort(context, `-n ${SYSTEM} service/ringvault-gateway :443`);
  await ringvault(`delegate outsider --url https://127.0.0.1:${port} --file ${bundle}`);
  context.defer(() => ringvault('delegate --revoke outsider'));

  const args = ['dist/ringvault.js', 'auditor', '--bundle', bundle];
  const auditor = spawn(process.execPath, args, { env: {}, stdio: ['ignore', 'pipe', 'inherit'] });
  context.defer(() => auditor.kill());
  let output = '';
  auditor.stdout.on('data', (text) => (output += text));
  await eventually('it has checked a proof', async () => {
    const metrics = await fetch(/http:\S+/.exec(output)![0]);
    return samples(await metrics.text(), 'ringvault_audit_challenges_total').some(
      ({ labels, value }) => labels.result === 'Passed' && value > 0,
    );
  });
});

test('a retained file is brought back, given a new key, and purged', async () => {
  await patch(`storedfile ${FILE}`, { spec: { deletionPolicy: 'Retain' } });
  await kubectl(`delete storedfile ${FILE} --timeout=120s`);
  await ringvault(`undelete ${FILE}`);
  await ringvault(`key reencrypt ${FILE}`);
  assert.is(await digestOf(FILE), digest);
  await ringvault(`rm ${FILE} --purge`);
});

test.run();
