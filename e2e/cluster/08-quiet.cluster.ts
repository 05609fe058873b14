import { randomBytes } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import * as assert from 'uvu/assert';
import { put, ringvault } from './testing/cli.js';
import {
  clusterSuite,
  converged,
  eventually,
  leader,
  resource,
  SYSTEM,
} from './testing/installation.js';
import { apply, kubectl, samples, waitReady } from './testing/kubectl.js';

const NAMESPACE = 'quiet';
/** Ten rounds of probes. */
const WINDOW_MS = 20_000;
const READS = ['GET', 'LIST', 'WATCH', 'CONNECT'];
/** Leases, and what Kubernetes does by itself or stores nowhere. */
const ALWAYS = /^(leases|nodes\/status|serviceaccounts\/token|\w+reviews)$/;
const test = clusterSuite(NAMESPACE);

/** The API server's own count of writes, which includes those that failed or changed nothing. */
async function countWrites(): Promise<Map<string, number>> {
  const counts = new Map<string, number>();
  const requests = samples(await kubectl('get --raw /metrics'), 'apiserver_request_total');
  for (const { labels, value } of requests) {
    if (READS.includes(labels.verb) || !labels.resource) continue;
    const target = [labels.resource, labels.subresource].filter(Boolean).join('/');
    counts.set(target, (counts.get(target) ?? 0) + value);
  }
  return counts;
}

async function writtenDuring(work: () => Promise<unknown>): Promise<string[]> {
  const before = await countWrites();
  await work();
  const after = await countWrites();
  assert.ok(after.get('leases')! > before.get('leases')!, 'the count does see writes');
  const written = [...after.keys()].filter((target) => after.get(target) !== before.get(target));
  return written.filter((target) => !ALWAYS.test(target));
}

test('there are files, and no audit is due', async () => {
  await apply(resource('StoredFile', 'note', { source: { inline: 'note' } }, NAMESPACE));
  await put(`-n ${NAMESPACE} upload`, randomBytes(2 ** 20));
  await waitReady(`-n ${NAMESPACE} storedfiles --all`);
  for (const name of ['note', 'upload']) await ringvault(`audit -n ${NAMESPACE} ${name} --now`);
  await converged();
  await eventually('the last results are written', async () => {
    return (await writtenDuring(() => sleep(6000))).length === 0;
  });
});

test('a converged cluster writes nothing but Leases', async () => {
  assert.equal(await writtenDuring(() => sleep(WINDOW_MS)), []);
});

test('a new leader reconciles everything, and writes nothing either', async () => {
  const written = await writtenDuring(async () => {
    const old = await leader();
    await kubectl(`delete pod -n ${SYSTEM} ${old}`);
    await eventually(
      'another pod leads',
      async () => ![old, '', undefined].includes(await leader()),
    );
    await sleep(WINDOW_MS / 2);
  });
  const forTheNewPod =
    /^(pods|events|endpoint|(replicasets|deployments|poddisruptionbudgets)\/status)/;
  assert.equal(
    written.filter((target) => !forTheNewPod.test(target)),
    [],
  );
});

test.run();
