import type { IncomingMessage } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { parse } from 'content-disposition';
import { messageOf, RingvaultError } from '../../core/errors.js';
import { HEADERS } from '../../operator/gateway/api.js';
import type { Connection } from '../connect/connection.js';
import { filePath, isBrokenConnection } from '../connect/gateway-client.js';
import type { Download, GetOptions } from './types.js';

const MAX_ATTEMPTS = 4;
const PAUSE_MS = 500;

/** The connection lasts as long as `consume` does, however much of the file that reads. */
export async function readFile<T>(
  connection: Connection,
  name: string,
  consume: (download: Download) => Promise<T>,
  options: GetOptions = {},
): Promise<T> {
  const finished = new AbortController();
  const signal = AbortSignal.any([finished.signal, ...(options.signal ? [options.signal] : [])]);
  try {
    return await consume(await openFile(connection, name, { ...options, signal }));
  } catch (error) {
    options.signal?.throwIfAborted();
    throw error;
  } finally {
    finished.abort();
  }
}

async function openFile(
  { gateway, namespace }: Connection,
  name: string,
  options: GetOptions,
): Promise<Download> {
  const request = (version?: number, range?: string): Promise<IncomingMessage> =>
    gateway.request('GET', filePath(namespace, name), {
      query: { version },
      headers: { range: range && `bytes=${range}` },
      signal: options.signal,
    });
  const first = await request(
    options.version,
    options.range === undefined ? undefined : checkedRange(options.range),
  );
  const version = Number(first.headers[HEADERS.version]);
  const size = Number(first.headers['content-length']);
  if (!version || Number.isNaN(size) || (options.range && first.statusCode !== 206)) {
    first.destroy();
    throw new RingvaultError(
      'UnexpectedAnswer',
      'the answer is not the content that was asked for',
    );
  }

  const rest = async (done: number): Promise<IncomingMessage> => {
    const start = startOf(first) + done;
    const response = await request(version, `${start}-${startOf(first) + size - 1}`);
    if (response.headers.etag === first.headers.etag && startOf(response) === start)
      return response;
    response.destroy();
    throw new RingvaultError('Conflict', `${name} was replaced while it was being read`);
  };
  return {
    version,
    size,
    fileName: fileNameOf(first),
    chunks: resuming(first, size, rest, options),
  };
}

/**
 * A gateway that meets an unreadable block can only hang up. Asking for the rest then brings
 * either the rest or the error, with the names of the peers.
 */
async function* resuming(
  first: IncomingMessage,
  size: number,
  rest: (done: number) => Promise<IncomingMessage>,
  { onProgress, signal }: GetOptions,
): AsyncGenerator<Uint8Array> {
  let done = 0;
  for (let failures = 0, response: IncomingMessage | undefined = first; ; response = undefined) {
    try {
      for await (const chunk of (response ?? (await rest(done))) as AsyncIterable<Buffer>) {
        done += chunk.length;
        failures = 0;
        onProgress?.(done, size);
        yield chunk;
      }
      if (done === size) return;
      throw new Error('it ended early');
    } catch (cause) {
      signal?.throwIfAborted();
      if (cause instanceof RingvaultError && !isBrokenConnection(cause)) throw cause;
      if (++failures === MAX_ATTEMPTS) {
        const message = `the download broke off after ${done} of ${size} bytes: ${messageOf(cause)}`;
        throw new RingvaultError('Unavailable', message, { cause });
      }
      await sleep(PAUSE_MS * (failures - 1) ** 2, undefined, { signal });
    }
  }
}

/** HTTP ignores a malformed range and sends everything, which must not pass for the part. */
function checkedRange(range: string): string {
  const [, start, end] = /^(\d{0,16})-(\d{0,16})$/.exec(range) ?? [];
  if ((start || end) && !(start && end && Number(start) > Number(end))) return range;
  throw new RingvaultError(
    'Invalid',
    `"${range}" is not a range; write START-END with both ends included, START- or -LAST_BYTES`,
  );
}

function startOf({ headers }: IncomingMessage): number {
  return Number(/^bytes (\d+)-/.exec(headers['content-range'] ?? '')?.[1] ?? 0);
}

function fileNameOf({ headers }: IncomingMessage): string | undefined {
  const header = headers['content-disposition'];
  try {
    return header && parse(header).parameters.filename;
  } catch {
    return undefined;
  }
}
