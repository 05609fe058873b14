// Whole shards go round the page cache. They are seldom read twice, a copy into it costs as much as
// to hash them, and a check should see the disk. Each function moves whole pages at the start of a
// file that is already open, says how many bytes, and leaves the rest to ordinary reads and writes.
import * as fs from 'node:fs';
import { promisify } from 'node:util';
import { PAGE_SIZE } from '../arena.js';

const read = promisify(fs.read);
const write = promisify(fs.write);
const { O_DIRECT, O_RDONLY, O_WRONLY } = fs.constants;

const MIN_SIZE = 256 * 1024;

/** `stats` are of the open file, since `path` may have been replaced. */
export function readDirect(path: string, stats: fs.Stats, into: Uint8Array): Promise<number> {
  return direct(path, O_RDONLY, Math.min(stats.size, into.length), async (file) => {
    if (fs.fstatSync(file).ino !== stats.ino) return 0;
    return (await read(file, into, 0, wholePagesOf(into), 0)).bytesRead;
  });
}

export function writeDirect(path: string, bytes: Uint8Array): Promise<number> {
  return direct(path, O_WRONLY, bytes.length, async (file) => {
    return (await write(file, bytes, 0, wholePagesOf(bytes), 0)).bytesWritten;
  });
}

function wholePagesOf({ length }: Uint8Array): number {
  return length - (length % PAGE_SIZE);
}

async function direct(
  path: string,
  flags: number,
  size: number,
  move: (file: number) => Promise<number>,
): Promise<number> {
  if (size < MIN_SIZE || O_DIRECT === undefined) return 0;
  let file: number | undefined;
  try {
    file = fs.openSync(path, flags | O_DIRECT);
    return await move(file);
  } catch (error) {
    // The file system has no direct I/O, or the buffer is not from the arena and so not aligned.
    if ((error as NodeJS.ErrnoException).code === 'EINVAL') return 0;
    throw error;
  } finally {
    if (file !== undefined) fs.closeSync(file);
  }
}
