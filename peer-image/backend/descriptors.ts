// Reading and syncing by plain descriptors. A call to the agent makes several of these steps, and
// with FileHandles each costs several times what the kernel takes for it. Only the steps that may
// wait for the disk go to a thread; what concerns a file that was just used is done at once.
import * as fs from 'node:fs';
import { promisify } from 'node:util';
import { sizeOf, storeFull, type HeldObject } from './backend.js';
import { readDirect, writeDirect } from './direct.js';

const open = promisify(fs.open);
const read = promisify(fs.read);
const writev = promisify(fs.writev);
const datasync = promisify(fs.fdatasync);
const sync = promisify(fs.fsync);

/** Comes back short only at the end of the file. */
export async function readInto(
  path: string,
  offset: number,
  into: Uint8Array,
): Promise<Uint8Array> {
  return withFile(await open(path, 'r'), async (file) => {
    const stats = fs.fstatSync(file);
    const wanted = into.subarray(0, Math.max(0, stats.size - offset));
    const done = offset === 0 ? await readDirect(path, stats, into) : 0;
    return into.subarray(0, await fill(file, offset, wanted, done));
  });
}

export async function holdFile(path: string): Promise<HeldObject> {
  const file = await open(path, 'r');
  const reads: Promise<number>[] = [];
  return {
    async read(offset, into) {
      const length = fill(file, offset, into);
      reads.push(length);
      return into.subarray(0, await length);
    },
    async close() {
      // A read that is still queued would go to whatever file next gets this descriptor.
      await Promise.allSettled(reads);
      fs.closeSync(file);
    },
  };
}

export async function writeSynced(path: string, pieces: Uint8Array[]): Promise<void> {
  return withFile(await open(path, 'wx'), async (file) => {
    const [first = Buffer.alloc(0), ...others] = pieces;
    const done = await writeDirect(path, first);
    const { bytesWritten } = await writev(file, [first.subarray(done), ...others], done);
    // A write that runs out of space part way reports a short count, not an error.
    if (done + bytesWritten < sizeOf(pieces)) throw storeFull();
    await datasync(file);
  });
}

export async function syncFolder(path: string): Promise<void> {
  return withFile(fs.openSync(path, 'r'), sync);
}

/** Goes on after the first `done` bytes, and returns how many there are in the end. */
async function fill(file: number, offset: number, into: Uint8Array, done = 0): Promise<number> {
  while (done < into.length) {
    const { bytesRead } = await read(file, into, done, into.length - done, offset + done);
    if (bytesRead === 0) break;
    done += bytesRead;
  }
  return done;
}

async function withFile<T>(file: number, use: (file: number) => Promise<T>): Promise<T> {
  try {
    return await use(file);
  } finally {
    fs.closeSync(file);
  }
}
