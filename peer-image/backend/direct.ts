// Whole shards go round the page cache. They are seldom read twice, a copy into it costs as much as
// to hash them, and a check should see the disk. Each function moves as many bytes as it can from the
// start of a file that is already open, and leaves the rest to ordinary reads and writes.
import * as fs from 'node:fs';
import { promisify } from 'node:util';
import { Arena } from '../arena.js';
import { sizeOf, slice } from './backend.js';

const read = promisify(fs.read);
const write = promisify(fs.write);
const { O_DIRECT, O_RDONLY, O_WRONLY } = fs.constants;

/** Of addresses, offsets and lengths. It suits disks with sectors of up to this size. */
const ALIGNMENT = 4096;
const MIN_SIZE = 256 * 1024;
const STEP = 2 * 1024 * 1024;
const STAGING_PAGES = (4 * STEP) / 65_536;

// No other memory in Node is sure to be aligned.
const memory = new WebAssembly.Memory({ initial: STAGING_PAGES, maximum: STAGING_PAGES });
const staging = new Arena(Buffer.from(memory.buffer), Infinity);

/** The file must still be `inode`: `path` may have been replaced since it was opened. */
export function readDirect(path: string, inode: number, into: Uint8Array): Promise<number> {
  const size = Math.ceil(into.length / ALIGNMENT) * ALIGNMENT;
  return inSteps(path, O_RDONLY, size, async (file, buffer, at) => {
    if (fs.fstatSync(file).ino !== inode) return 0;
    const { bytesRead } = await read(file, buffer, 0, buffer.length, at);
    return buffer.copy(into, at, 0, bytesRead);
  });
}

export function writeDirect(path: string, pieces: Uint8Array[]): Promise<number> {
  const size = Math.floor(sizeOf(pieces) / ALIGNMENT) * ALIGNMENT;
  return inSteps(path, O_WRONLY, size, async (file, buffer, at) => {
    let filled = 0;
    for (const part of slice(pieces, at, at + buffer.length)) {
      buffer.set(part, filled);
      filled += part.length;
    }
    return (await write(file, buffer, 0, buffer.length, at)).bytesWritten;
  });
}

/** Stops at the first short step, or where the system or the file system will not do this. */
async function inSteps(
  path: string,
  flags: number,
  size: number,
  step: (file: number, buffer: Buffer, at: number) => Promise<number>,
): Promise<number> {
  if (size < MIN_SIZE || O_DIRECT === undefined) return 0;
  let done = 0;
  let file: number | undefined;
  try {
    file = fs.openSync(path, flags | O_DIRECT);
    for (let at = 0; at < size && at === done; at += STEP) {
      done += await staging.borrow(Math.min(STEP, size - at), (buffer) => step(file!, buffer, at));
    }
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'EINVAL') throw error;
  } finally {
    if (file !== undefined) fs.closeSync(file);
  }
  return done;
}
