import { pipeline } from 'node:stream/promises';
import type { Connection } from '../connect/connection.js';
import { destinationPath, writeWhole } from './destination.js';
import type { GetOptions } from './options.js';
import { openFile } from './read.js';

export interface SavedFile {
  path: string;
  version: number;
  size: number;
}

/** `destination` is a file to replace, or a folder to write into under the file's own name. */
export async function saveFile(
  connection: Connection,
  name: string,
  destination: string,
  options: GetOptions = {},
): Promise<SavedFile> {
  // Ends the response if the destination fails before a byte of it was read.
  const finished = new AbortController();
  const signal = AbortSignal.any([finished.signal, ...(options.signal ? [options.signal] : [])]);
  const {
    chunks,
    fileName = name,
    version,
    size,
  } = await openFile(connection, name, { ...options, signal });
  try {
    const path = await destinationPath(destination, fileName, name);
    await writeWhole(path, chunks);
    return { path, version, size };
  } catch (error) {
    finished.abort();
    options.signal?.throwIfAborted();
    throw error;
  }
}

export async function printFile(
  connection: Connection,
  name: string,
  options: GetOptions,
): Promise<void> {
  const { chunks } = await openFile(connection, name, options);
  await pipeline(chunks, process.stdout, { end: false });
}
