// Reading and syncing by plain descriptors. A call to the agent makes a dozen of these steps, and
// with FileHandles each costs several times what the kernel takes for it.
import * as fs from 'node:fs';
import { promisify } from 'node:util';
import { sizeOf, storeFull } from './backend.js';

const open = promisify(fs.open);
const read = promisify(fs.read);
const writev = promisify(fs.writev);
const datasync = promisify(fs.fdatasync);
const sync = promisify(fs.fsync);

/** Comes back short only at the end of the file. */
export function readInto(path: string, offset: number, into: Uint8Array): Promise<Uint8Array> {
  return withFile(path, 'r', async (file) => {
    let length = 0;
    while (length < into.length) {
      const { bytesRead } = await read(file, into, length, into.length - length, offset + length);
      if (bytesRead === 0) break;
      length += bytesRead;
    }
    return into.subarray(0, length);
  });
}

export function writeSynced(path: string, pieces: Uint8Array[]): Promise<void> {
  return withFile(path, 'wx', async (file) => {
    const { bytesWritten } = await writev(file, pieces);
    // A write that runs out of space part way reports a short count, not an error.
    if (bytesWritten < sizeOf(pieces)) throw storeFull();
    await datasync(file);
  });
}

export function syncFolder(path: string): Promise<void> {
  return withFile(path, 'r', sync);
}

async function withFile<T>(
  path: string,
  flags: string,
  use: (file: number) => Promise<T>,
): Promise<T> {
  const file = await open(path, flags);
  try {
    return await use(file);
  } finally {
    // Nothing is left to flush, so this does not wait for the disk.
    fs.closeSync(file);
  }
}
