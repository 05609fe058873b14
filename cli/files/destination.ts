import { randomBytes } from 'node:crypto';
import { open, realpath, rename, rm, stat, type FileHandle } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { localFileError } from './local-error.js';

/** Lets many small network chunks reach the disk in one call. */
const WRITE_BUFFER_BYTES = 4 * 1024 * 1024;

/**
 * Afterwards `path` holds all of `chunks` or is as it was. A device or a pipe cannot be replaced,
 * so it is written as the bytes come.
 */
export async function writeWhole(path: string, chunks: AsyncIterable<Uint8Array>): Promise<void> {
  await write(path, chunks).catch(localFileError('write', path));
}

/** A file's own name comes from whoever stored it, so it may not lead out of `folder`. */
export async function destinationPath(
  path: string,
  ownName: string,
  name: string,
): Promise<string> {
  const isFolder = path.endsWith('/') || (await stat(path).catch(() => undefined))?.isDirectory();
  if (!isFolder) return path;
  return join(path, /^\.{0,2}$|[/\0]/.test(ownName) ? name : ownName);
}

async function write(path: string, chunks: AsyncIterable<Uint8Array>): Promise<void> {
  const existing = await stat(path).catch(() => undefined);
  if (existing && !existing.isFile()) return fill(await open(path, 'w'), chunks);

  const target = existing ? await realpath(path) : path;
  const temporary = join(dirname(target), `.ringvault-${randomBytes(6).toString('hex')}.part`);
  // Replacing a private file must not expose it, not even for a moment.
  const file = await open(temporary, 'wx', existing && existing.mode & 0o777);
  try {
    if (existing) await file.chmod(existing.mode & 0o777);
    await fill(file, chunks);
    await rename(temporary, target);
  } catch (error) {
    await rm(temporary, { force: true });
    throw error;
  }
}

function fill(file: FileHandle, chunks: AsyncIterable<Uint8Array>): Promise<void> {
  return pipeline(chunks, file.createWriteStream({ highWaterMark: WRITE_BUFFER_BYTES }));
}
