// A throw-away local store, and the things that go wrong with real disks and machines.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtemp, open, readdir, readFile, rm, stat } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { StoragePeer } from '../../crds/storage-peer.js';
import type { Connection } from '../connect/connection.js';
import { connectLocal } from '../connect/local.js';
import { waitForNone, whyNotReady } from '../status/wait.js';

export interface DemoStore extends Connection {
  dir: string;
}

export interface ShardFile {
  name: string;
  path: string;
  size: number;
}

/** A stored shard's bytes start after this. */
const SHARD_HEADER_SIZE = 8;

export async function withStore(
  peers: number,
  work: (store: DemoStore) => Promise<void>,
): Promise<void> {
  const dir = await mkdtemp(join(tmpdir(), 'ringvault-demo-'));
  const command = [join(import.meta.dirname, 'ringvault.js'), 'local', 'up'];
  const child = spawn(process.execPath, [...command, '--dir', dir, '--peers', `${peers}`], {
    stdio: ['ignore', 'pipe', 'pipe'],
  });
  const closed = once(child, 'close');
  let log = '';
  child.stderr.setEncoding('utf8').on('data', (text: string) => (log = (log + text).slice(-4000)));
  try {
    if (!(await saysReady(child.stdout))) throw new Error(`the local store did not start:\n${log}`);
    child.stdout.resume();
    await work({ ...connectLocal(dir, 'default'), dir });
  } finally {
    child.kill();
    await closed;
    await rm(dir, { recursive: true, force: true, maxRetries: 5 });
  }
}

/** Largest first. */
export async function shardsOn(
  { dir }: DemoStore,
  peer: string,
  fileId: string,
): Promise<ShardFile[]> {
  const folder = join(dir, 'peers', peer, 'files', fileId, 'shards');
  const shards = (await readdir(folder).catch(() => [])).map(async (name) => {
    const path = join(folder, name);
    return { name, path, size: (await stat(path)).size };
  });
  return (await Promise.all(shards)).sort((a, b) => b.size - a.size);
}

export async function flipBit({ path }: ShardFile): Promise<void> {
  const file = await open(path, 'r+');
  try {
    const { buffer } = await file.read(Buffer.alloc(1), 0, 1, SHARD_HEADER_SIZE);
    await file.write(Buffer.of(buffer[0]! ^ 1), 0, 1, SHARD_HEADER_SIZE);
  } finally {
    await file.close();
  }
}

export async function killPeer({ dir, resources }: DemoStore, name: string): Promise<void> {
  // Otherwise the operator would start it again at once.
  await resources.patch(StoragePeer, { name }, { spec: { suspend: true } });
  await waitForNone(
    async () => whyNotReady(StoragePeer, (await resources.get(StoragePeer, { name }))!),
    30_000,
  );
  process.kill(Number(await readFile(join(dir, 'run', `${name}.pid`), 'utf8')), 'SIGKILL');
}

async function saysReady(output: NodeJS.ReadableStream): Promise<boolean> {
  for await (const line of createInterface(output)) if (line.startsWith('ready')) return true;
  return false;
}
