import { pipeline } from 'node:stream/promises';
import type { Connection } from '../connect/connection.js';
import { destinationPath, writeWhole } from './destination.js';
import { readFile } from './read.js';
import type { Download, GetOptions, SavedFile } from './types.js';

/** `destination` is a file to replace, or a folder to write into under the file's own name. */
export function saveFile(
  connection: Connection,
  name: string,
  destination: string,
  options: GetOptions = {},
): Promise<SavedFile> {
  const save = async ({ chunks, fileName = name, version, size }: Download): Promise<SavedFile> => {
    const path = await destinationPath(destination, fileName, name);
    await writeWhole(path, chunks);
    return { path, version, size };
  };
  return readFile(connection, name, save, options);
}

export function printFile(
  connection: Connection,
  name: string,
  options: GetOptions,
): Promise<void> {
  return readFile(
    connection,
    name,
    ({ chunks }) => pipeline(chunks, process.stdout, { end: false }),
    options,
  );
}
