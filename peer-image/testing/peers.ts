import { generateKeyPairSync, randomBytes, type KeyObject } from 'node:crypto';
import { readFile, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { PeerClient } from '../../core/peer/client.js';
import { HEADER_SIZE } from '../../core/shard/format.js';
import { shardName } from '../../core/shard/merkle.js';
import { startPeer, type PeerOptions } from '../agent.js';
import { DirectoryBackend } from '../backend/directory.js';
import { shardKey } from '../store/layout.js';

export interface Context {
  defer(cleanUp: () => unknown): void;
  tempDir(): string;
}

export interface TestPeerOptions extends Pick<PeerOptions, 'capacityBytes' | 'backend'> {
  /** Private keys; fresh ones by default. */
  owner: KeyObject;
  auditor: KeyObject;
}

export type TestPeer = Awaited<ReturnType<typeof startTestPeer>>;

export const newKey = (): KeyObject => generateKeyPairSync('ed25519').privateKey;
export const newFileId = (): string => randomBytes(16).toString('hex');

export function newShard(length: number): { name: string; bytes: Buffer } {
  const bytes = randomBytes(length);
  return { name: shardName(bytes), bytes };
}

/** Real agents `peer-1`…, in this process, on temporary folders, until the test ends. */
export function startTestPeers(
  context: Context,
  count: number,
  options: Partial<TestPeerOptions> = {},
): Promise<TestPeer[]> {
  const shared = { owner: newKey(), auditor: newKey(), ...options };
  const names = Array.from({ length: count }, (_, i) => `peer-${i + 1}`);
  return Promise.all(names.map((name) => startTestPeer(context, name, shared)));
}

export async function startTestPeer(
  { defer, tempDir }: Context,
  name = 'peer-1',
  { owner = newKey(), auditor = newKey(), backend, capacityBytes }: Partial<TestPeerOptions> = {},
) {
  const dir = tempDir();
  const keys = { ownerKeys: [owner], auditorKeys: [auditor] };
  const start = async (port: number) =>
    startPeer({
      name,
      port,
      capacityBytes,
      ...keys,
      backend: backend ?? (await DirectoryBackend.open(dir)),
    });
  let agent = await start(0);
  defer(() => agent.close());
  const { url } = agent;
  const unbound = new PeerClient({ name, url, signer: owner });
  const { store } = await unbound.info();
  const shardPath = (file: string, shard: string): string => join(dir, shardKey(file, shard));

  return {
    name,
    url,
    dir,
    store,
    owner,
    auditor,
    /** The owner's and the auditor's clients, bound to the first store; and the owner's, to none. */
    client: new PeerClient({ name, url, store, signer: owner }),
    auditorClient: new PeerClient({ name, url, store, signer: auditor }),
    unbound,
    shardPath,
    stop: () => agent.close(),
    /** On the same port and folder. */
    async restart(): Promise<void> {
      await agent.close();
      agent = await start(Number(new URL(url).port));
    },
    wipe: () => rm(dir, { recursive: true }),
    /** Flips one bit of the shard's byte at `offset`. */
    damage: (file: string, shard: string, offset = 0) =>
      flipBit(shardPath(file, shard), HEADER_SIZE + offset),
  };
}

export async function flipBit(path: string, offset: number): Promise<void> {
  const bytes = await readFile(path);
  bytes[offset]! ^= 1;
  await writeFile(path, bytes);
}

export async function all<T>(listing: AsyncIterable<T>): Promise<T[]> {
  const items = [];
  for await (const item of listing) items.push(item);
  return items;
}
