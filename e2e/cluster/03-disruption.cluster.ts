import * as assert from 'uvu/assert';
import { run } from '../tools/command.js';
import { digestOf, ringvault, sha256 } from './testing/cli.js';
import { startHeldSource, storeHalf } from './testing/held-source.js';
import {
  clusterSuite,
  converged,
  eventually,
  leader,
  podsOf,
  resource,
  SYSTEM,
} from './testing/installation.js';
import { apply, get, kubectl, list, samples, setting, waitReady } from './testing/kubectl.js';

const NAMESPACE = 'disruption';
const test = clusterSuite(NAMESPACE);

const deletePods = (words: string) => kubectl(`delete pod -n ${SYSTEM} --now ${words}`);

/** The file is whole and right although `disrupt` happened halfway through storing it. */
async function storeDespite(name: string, disrupt: () => Promise<unknown>): Promise<void> {
  const file = `-n ${NAMESPACE} ${name}`;
  const { digest, release } = await storeHalf(NAMESPACE, name);
  await disrupt();
  await release();
  await waitReady(`storedfile ${file}`);
  assert.is(await digestOf(file), digest);
  await ringvault(`audit ${file} --now --full`);
}

test('a source is running', () => startHeldSource(NAMESPACE));

test('a file is stored although a peer pod is deleted', async () => {
  await storeDespite('peer', () => deletePods('ringvault-peer-peer-2-0'));
});

test('a file is stored although the leading operator pod is deleted', async () => {
  const before = await leader();
  await storeDespite('leader', () => deletePods(before));
  assert.is.not(await leader(), before);
});

test('a file is stored although every gateway pod is deleted', async () => {
  await storeDespite('gateway', () => deletePods('-l app.kubernetes.io/component=gateway'));
});

test('an audit is answered although the auditor pods are deleted', async () => {
  const file = `storedfile -n ${NAMESPACE} peer`;
  const audit = async () => (await get(file)).status.audit;
  const request = await eventually('the auditors are caught before they answer', async () => {
    const request = `full-${Date.now()}`;
    await Promise.all([
      kubectl(`annotate --overwrite ${file} ringvault.dev/audit=${request}`),
      deletePods('-l app.kubernetes.io/component=auditor --wait=false'),
    ]);
    return (await audit()).request !== request && request;
  });
  await eventually('it is answered', async () => (await audit()).request === request);
  assert.is((await audit()).result, 'Passed');
});

test('every pod outlives a restart of the API server, and still sees changes', async () => {
  await converged();
  const restarts = async () =>
    (await Promise.all(['gateway', 'auditor', 'peer'].map(podsOf)))
      .flat()
      .map(({ metadata, status }) => [metadata.uid, status.containerStatuses[0].restartCount]);
  const startTime = async () =>
    samples(await kubectl('get --raw /metrics'), 'process_start_time_seconds')[0]!.value;
  const [podsBefore, startedBefore] = [await restarts(), await startTime()];

  await storeDespite('api-server', async () => {
    await run(['sh', '-c', setting('RINGVAULT_TEST_RESTART_API')]);
    await eventually('the API server is a new one', async () => {
      await kubectl('get --raw /readyz');
      return (await startTime()) > startedBefore;
    });
  });
  await apply(resource('StoredFile', 'later', { source: { inline: 'later' } }, NAMESPACE));
  await waitReady(`storedfile -n ${NAMESPACE} later`);
  assert.is(await digestOf(`-n ${NAMESPACE} later`), sha256('later'));
  assert.equal(await restarts(), podsBefore);
});

test('none of this cost any peer trust', async () => {
  for (const { metadata, status } of await list('storagepeers')) {
    assert.ok(Number(status.trust?.score ?? 0) >= 0, metadata.name);
  }
});

test.run();
