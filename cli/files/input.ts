import type { Stats } from 'node:fs';
import { open, type FileHandle } from 'node:fs/promises';
import { basename } from 'node:path';
import { RingvaultError } from '../../core/errors.js';
import { localFileError } from './local-error.js';
import type { Content } from './types.js';

export interface Input {
  /** Known only if the content can be read again, from any offset. */
  size?: number;
  fileName?: string;
  /** A chunk is valid until the next is asked for. */
  read(start?: number, end?: number): AsyncIterable<Uint8Array>;
}

const READ_BYTES = 1024 * 1024;

export async function withInput<T>(
  content: Content,
  work: (input: Input) => Promise<T>,
): Promise<T> {
  if (content instanceof Uint8Array) {
    return work({ size: content.length, read: (start, end) => only(content.subarray(start, end)) });
  }
  if (typeof content !== 'string') return work({ read: () => content });
  const file = await open(content).catch(localFileError('read', content));
  try {
    return await work(fileInput(file, content, await file.stat()));
  } finally {
    await file.close();
  }
}

function fileInput(file: FileHandle, path: string, stats: Stats): Input {
  if (stats.isDirectory()) {
    throw new RingvaultError('Invalid', `${path} is a folder; pipe \`tar -c\` of it into "-"`);
  }
  const isNamed = stats.isFile() && !path.startsWith('/dev/');
  const fileName = isNamed ? basename(path).replace(/\p{Cc}/gu, '_') : undefined;
  // Pipes, devices and the files of /proc do not know their size.
  if (!stats.isFile() || stats.size === 0) {
    return { fileName, read: () => file.createReadStream({ autoClose: false }) };
  }
  return {
    fileName,
    size: stats.size,
    read: (start = 0, end = stats.size) => readRange(file, path, stats, start, end),
  };
}

/** Reads one buffer ahead of the consumer, and allocates no others. */
async function* readRange(
  file: FileHandle,
  path: string,
  before: Stats,
  start: number,
  end: number,
): AsyncGenerator<Uint8Array> {
  const buffers = [0, 1].map(() => Buffer.allocUnsafeSlow(Math.min(READ_BYTES, end - start)));
  const readAt = (position: number): Promise<Buffer> => {
    const buffer = buffers.reverse()[0]!;
    const reading = file
      .read(buffer, 0, Math.min(buffer.length, end - position), position)
      .then(({ bytesRead }) => buffer.subarray(0, bytesRead), localFileError('read', path));
    // A failure is met when the chunk is wanted, which it may never be.
    reading.catch(() => undefined);
    return reading;
  };
  for (let position = start, next = readAt(start); position < end;) {
    const chunk = await next;
    position += chunk.length;
    if (chunk.length && position < end) next = readAt(position);
    // The last chunk commits the upload, so it goes only if nothing was written meanwhile.
    else if (!chunk.length || differs(before, await file.stat())) throw changed(path);
    yield chunk;
  }
}

function differs(before: Stats, after: Stats): boolean {
  return before.size !== after.size || before.mtimeMs !== after.mtimeMs;
}

function changed(path: string): RingvaultError {
  return new RingvaultError(
    'LocalFile',
    `${path} changed while it was being read, so nothing was stored; try again, or pipe it into "-" to store it as it comes`,
  );
}

async function* only(bytes: Uint8Array): AsyncGenerator<Uint8Array> {
  yield bytes;
}
