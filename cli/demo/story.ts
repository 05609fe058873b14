// Every figure that this prints is read back from the store, and a step that goes otherwise throws.
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { createReadStream } from 'node:fs';
import { readFile as readLocalFile, stat } from 'node:fs/promises';
import { basename, join } from 'node:path';
import { RingvaultError } from '../../core/errors.js';
import { formatSize } from '../../core/units.js';
import { StoragePeer } from '../../crds/storage-peer.js';
import { StoredFile } from '../../crds/stored-file.js';
import { auditFile } from '../audit/audit-file.js';
import { localFileError } from '../files/local-error.js';
import { readFile } from '../files/read.js';
import { putFile } from '../files/write.js';
import { applyTarget, readTargets } from '../manifests/apply.js';
import { plural, printable } from '../output.js';
import { pendingWork, waitForNone } from '../status/wait.js';
import { flipBit, killPeer, shardsOn, withStore, type DemoStore, type ShardFile } from './store.js';

const PEERS = ['peer-1', 'peer-2', 'peer-3', 'peer-4', 'peer-5', 'peer-6'];
const NEW_PEER = 'peer-7';
const NAME = 'demo';
const PATIENCE_MS = 30 * 60_000;
/** This runs from the bundle in dist/. */
const EXAMPLES = join(import.meta.dirname, '..', 'examples');

export async function runDemo(path: string, signal: AbortSignal): Promise<void> {
  if (!(await stat(path).catch(localFileError('read', path))).isFile()) {
    throw new RingvaultError('Invalid', `${path} is not a regular file`);
  }
  const started = Date.now();
  const interrupted = once(signal, 'abort');
  await withStore(PEERS.length, async (store) => {
    if (!signal.aborted) await Promise.race([tellStory(store, path), interrupted]);
  }).finally(() => signal.throwIfAborted());
  const seconds = ((Date.now() - started) / 1000).toFixed(0);
  console.log(`\nThat took ${seconds} s. For a store that stays: ringvault local up --dir vault`);
}

async function tellStory(store: DemoStore, path: string): Promise<void> {
  say(
    'Start',
    `${plural((await store.resources.list(StoragePeer)).length, 'peer')}, each a process with its own folder`,
  );
  await applyExamples(store);
  const fileId = await storeFile(store, path);
  await damageAndRepair(store, fileId);
  await addPeer(store, fileId);
  await killAndReadBack(store, fileId, path);
}

async function applyExamples(store: DemoStore): Promise<void> {
  for (const target of await readTargets([EXAMPLES], {})) await applyTarget(store, target);
  await settle(store);
  const names = (await store.resources.list(StoredFile)).map(({ metadata }) => metadata.name);
  say('Apply', `examples/: ${names.join(' and ')} are Ready`);
}

async function storeFile(store: DemoStore, path: string): Promise<string> {
  const started = Date.now();
  const { size, redundancy } = await putFile(store, NAME, path);
  const seconds = ((Date.now() - started) / 1000).toFixed(1);
  say(
    'Store',
    `${basename(path)}, ${formatSize(size)}, encrypted and coded ${redundancy} in ${seconds} s`,
  );
  const { result, message } = await auditFile(store, NAME);
  expect(result === 'Passed', `the first audit did not pass: ${message}`);
  say('Audit', `${result}. ${message}`);
  const file = await store.resources.get(StoredFile, { name: NAME, namespace: store.namespace });
  return file!.status!.id!;
}

async function damageAndRepair(store: DemoStore, fileId: string): Promise<void> {
  const { peer, shards } = (await holders(store, fileId))[0]!;
  const shard = shards[0]!;
  const intact = await readLocalFile(shard.path);
  const before = await trustIn(store, peer);
  await flipBit(shard);
  say('Damage', `one bit flipped in shard ${shard.name.slice(0, 12)} on the disk of ${peer}`);

  const { result, message, failedPeers = [] } = await auditFile(store, NAME, { full: true });
  expect(failedPeers.join() === peer, `the audit did not name ${peer} alone: ${message}`);
  say('Audit', `${result}. ${message}`);
  const after = await trustIn(store, peer);
  expect(after.score < before.score, `trust in ${peer} did not fall`);
  say('Trust', `in ${peer} fell from ${before.score} to ${after.score} (${after.level})`);

  await settle(store);
  expect(intact.equals(await readLocalFile(shard.path)), 'the shard was not rebuilt');
  const again = await auditFile(store, NAME, { full: true });
  expect(again.result === 'Passed', `the audit after the repair did not pass: ${again.message}`);
  say('Repair', 'the shard was rebuilt from the other peers, and a full audit passes');
}

async function addPeer(store: DemoStore, fileId: string): Promise<void> {
  const object = { metadata: { name: NEW_PEER }, spec: { backend: { directory: {} } } };
  await applyTarget(store, { kind: StoragePeer, object });
  await settle(store);
  const taken = (await shardsOn(store, NEW_PEER, fileId)).length;
  const total = (await holders(store, fileId)).reduce(
    (sum, { shards }) => sum + shards.length,
    taken,
  );
  say('Grow', `${NEW_PEER} joined, and took ${taken} of the file's ${total} shards`);
}

async function killAndReadBack(store: DemoStore, fileId: string, path: string): Promise<void> {
  const { peer, shards } = (await holders(store, fileId))[1]!;
  await killPeer(store, peer);
  say('Kill', `${peer} is dead, with ${plural(shards.length, 'shard')} of the file`);
  const read = await readFile(store, NAME, ({ chunks }) => sha256Of(chunks));
  const original = await sha256Of(createReadStream(path));
  expect(read === original, `what was read back has SHA-256 ${read}, not ${original}`);
  say('Read', `SHA-256 ${read} matches the original`);
}

/** The first peers that hold any of the file. */
async function holders(
  store: DemoStore,
  fileId: string,
): Promise<{ peer: string; shards: ShardFile[] }[]> {
  const all = PEERS.map(async (peer) => ({ peer, shards: await shardsOn(store, peer, fileId) }));
  return (await Promise.all(all)).filter(({ shards }) => shards.length);
}

async function trustIn(store: DemoStore, name: string): Promise<{ score: number; level?: string }> {
  const trust = (await store.resources.get(StoragePeer, { name }))?.status?.trust;
  return { score: Number(trust?.score ?? 0), level: trust?.level };
}

async function sha256Of(chunks: AsyncIterable<Uint8Array>): Promise<string> {
  const hash = createHash('sha256');
  for await (const chunk of chunks) hash.update(chunk);
  return hash.digest('hex');
}

function settle({ resources }: DemoStore): Promise<void> {
  return waitForNone(() => pendingWork(resources), PATIENCE_MS);
}

function say(step: string, text: string): void {
  console.log(`${step.padEnd(8)}${printable(text)}`);
}

function expect(holds: boolean, problem: string): void {
  if (!holds) throw new RingvaultError('DemoFailed', problem);
}
