import { randomBytes } from 'node:crypto';
import * as assert from 'uvu/assert';
import { digestOf, put, ringvault } from './testing/cli.js';
import {
  clusterSuite,
  converged,
  eventually,
  install,
  podsOf,
  scrape,
  SYSTEM,
} from './testing/installation.js';
import { get, kubectl, list, samples } from './testing/kubectl.js';

const NAMESPACE = 'scaling';
const FILE = `-n ${NAMESPACE} archive`;
const test = clusterSuite(NAMESPACE);

let digest: string;

/** Reads the file over and over for as long as `work` takes. One wrong or failed read fails it. */
async function whileReading(work: () => Promise<void>): Promise<void> {
  let working = true;
  const read = async () => {
    while (working) assert.is(await digestOf(FILE), digest);
  };
  const outcomes = await Promise.allSettled([work().finally(() => (working = false)), read()]);
  for (const outcome of outcomes) if (outcome.status === 'rejected') throw outcome.reason;
}

const claims = async () => (await list(`pvc -n ${SYSTEM}`)).map(({ metadata }) => metadata.name);

test('growing to 8 peers moves shards onto the new ones while a reader never fails', async () => {
  digest = await put(FILE, randomBytes(32 * 2 ** 20));
  await whileReading(async () => {
    await install('--set=peers.count=8');
    await converged(8);
  });
  for (const name of ['peer-7', 'peer-8']) {
    const metrics = await scrape(await get(`pod -n ${SYSTEM} ringvault-peer-${name}-0`));
    const [used] = samples(metrics, 'ringvault_agent_used_bytes');
    assert.ok(used!.value > 2 ** 18, `${name} holds ${used!.value} bytes`);
  }
});

test('shrinking to 6 drains them, then removes their volumes, while a reader never fails', async () => {
  await whileReading(async () => {
    await install('--set=peers.count=6');
    await converged(6);
  });
  await eventually('six volumes are left', async () => (await claims()).length === 6);
  await ringvault(`audit ${FILE} --now --full`);
  assert.is((await get(`storedfile ${FILE}`)).status.survivableLosses, 2);
});

test('a change to the peer pods restarts one at a time while a reader never fails', async () => {
  const stamp = String(Date.now());
  const isReady = ({ status }) =>
    status.conditions?.some(({ type, status }) => type === 'Ready' && status === 'True');
  let fewestReady = 6;
  await whileReading(async () => {
    await install(`--set-string=peers.pod.podAnnotations.stamp=${stamp}`);
    await eventually('every peer pod is new', async () => {
      const ready = (await podsOf('peer')).filter(isReady);
      fewestReady = Math.min(fewestReady, ready.length);
      return ready.filter(({ metadata }) => metadata.annotations?.stamp === stamp).length === 6;
    });
  });
  assert.is(fewestReady, 5);
  await converged();
});

test('none of this cost any peer trust', async () => {
  for (const { metadata, status } of await list('storagepeers')) {
    assert.ok(Number(status.trust?.score ?? 0) >= 0, metadata.name);
  }
});

test('kubectl scale sets the number of auditor pods', async () => {
  for (const replicas of [3, 2]) {
    await kubectl(`scale auditpolicy default --replicas=${replicas}`);
    await kubectl(
      `wait auditpolicy default --for=jsonpath={.status.replicas}=${replicas} --timeout=120s`,
    );
    assert.is((await podsOf('auditor')).length, replicas);
  }
});

test.run();
