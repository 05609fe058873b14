// A download that survives broken connections and never joins pieces of two different files.
import { createHash } from 'node:crypto';
import type { IncomingMessage } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { hasReason, RingvaultError } from '../../core/errors.js';
import { bodyOf, fetchFollowing, shown, type FetchOptions } from './fetch.js';

/** Attempts in a row that bring no new byte. After that the controller's backoff takes over. */
export const MAX_ATTEMPTS = 3;
const FIRST_PAUSE_MS = 200;
const TRANSIENT = ['SourceUnreachable', 'SourceUnavailable', 'SourceStalled', 'SourceCutShort'];

/** A file on a server. */
export interface Remote extends Pick<FetchOptions, 'credentials' | 'caBundle'> {
  /** Called for each attempt, since a signed URL expires. */
  url(): URL | Promise<URL>;
  fileName?: string;
}

export interface DownloadOptions extends Remote, FetchOptions {
  /** Whether the caller checks a digest, and so would notice a body that was cut short. */
  digestKnown: boolean;
}

/** What has been handed out so far, and what is known of the file that it came from. */
class Progress {
  size = 0;
  readonly hash = createHash('sha256');
  /** Only a strong ETag promises the same bytes; a date or a weak one does not. */
  etag?: string;
  total?: number;
}

/** The body as the server sends it: a Content-Encoding is not undone. */
export async function* download(options: DownloadOptions): AsyncGenerator<Uint8Array> {
  const progress = new Progress();
  for (let failures = 0; ;) {
    const before = progress.size;
    try {
      for await (const chunk of attempt(await options.url(), progress, options)) {
        progress.size += chunk.length;
        progress.hash.update(chunk);
        failures = 0;
        yield chunk;
      }
      return;
    } catch (error) {
      if (!hasReason(error, ...TRANSIENT) || ++failures >= MAX_ATTEMPTS) throw error;
      // A stall has used up its patience already.
      if (error.reason === 'SourceStalled' && progress.size === before) throw error;
      await sleep(FIRST_PAUSE_MS * 4 ** (failures - 1), undefined, { signal: options.signal });
    }
  }
}

async function* attempt(
  url: URL,
  progress: Progress,
  options: DownloadOptions,
): AsyncGenerator<Buffer> {
  const { size, etag, total } = progress;
  const resuming = size > 0 && size !== total && etag !== undefined;
  const headers = resuming ? { range: `bytes=${size}-`, 'if-range': etag } : undefined;
  const response = await fetchFollowing(url, headers ?? {}, options);
  try {
    const body = bodyOf(url, response, options);
    if (response.statusCode === 200) {
      checkEndIsMarked(url, response, options);
      yield* fromStart(url, response, body, progress);
    } else if (resuming && [206, 416].includes(response.statusCode!)) {
      yield* fromOffset(url, response, body, progress);
    } else {
      throw refusal(url, response);
    }
  } finally {
    response.destroy();
  }
}

/** Passes over the bytes already handed out, provided that they are still the same. */
async function* fromStart(
  url: URL,
  { headers }: IncomingMessage,
  body: AsyncIterable<Buffer>,
  progress: Progress,
): AsyncGenerator<Buffer> {
  const expected = progress.hash.copy().digest();
  const prefix = createHash('sha256');
  let toSkip = progress.size;
  let compared = false;
  for await (const chunk of body) {
    const skipped = chunk.subarray(0, toSkip);
    toSkip -= skipped.length;
    if (!compared) {
      prefix.update(skipped);
      if (toSkip > 0) continue;
      if (!prefix.digest().equals(expected)) throw changed(url);
      compared = true;
      progress.etag = headers.etag?.startsWith('"') ? headers.etag : undefined;
      progress.total = headers['content-length'] ? Number(headers['content-length']) : undefined;
    }
    if (chunk.length > skipped.length) yield chunk.subarray(skipped.length);
  }
  if (toSkip > 0) throw changed(url);
}

async function* fromOffset(
  url: URL,
  { headers }: IncomingMessage,
  body: AsyncIterable<Buffer>,
  progress: Progress,
): AsyncGenerator<Buffer> {
  const [, start, length] = /^bytes (\d+)-\d+\/(\d+)$/.exec(headers['content-range'] ?? '') ?? [];
  const total = Number(length);
  const continues =
    headers.etag === progress.etag &&
    Number(start) === progress.size &&
    total === (progress.total ?? total);
  if (!continues) {
    // The next attempt starts over and compares the bytes themselves.
    progress.etag = undefined;
    throw new RingvaultError('SourceCutShort', `${shown(url)} did not resume where it broke off`);
  }
  progress.total = total;
  for await (const chunk of body) {
    if (progress.size + chunk.length > total) throw changed(url);
    yield chunk;
  }
  if (progress.size < total) {
    throw new RingvaultError('SourceCutShort', `${shown(url)} broke off before its end`);
  }
}

function checkEndIsMarked(url: URL, { headers }: IncomingMessage, options: DownloadOptions): void {
  const marked = headers['content-length'] ?? /chunked$/i.exec(headers['transfer-encoding'] ?? '');
  if (marked || options.digestKnown) return;
  throw new RingvaultError(
    'SourceLengthUnknown',
    `${shown(url)} does not mark where its content ends, so a broken connection would look complete; set the source's sha256`,
  );
}

function changed(url: URL): RingvaultError {
  return new RingvaultError(
    'SourceChanged',
    `${shown(url)} changed while it was being fetched; it will be fetched again from the start`,
  );
}

function refusal(url: URL, response: IncomingMessage): RingvaultError {
  const status = response.statusCode!;
  const answered = `${shown(url)} answered HTTP ${status}`;
  const region = response.headers['x-amz-bucket-region'];
  if (status === 404 || status === 410) {
    return new RingvaultError('SourceNotFound', `${answered}; check the address`);
  }
  if (status === 401 || status === 403) {
    return new RingvaultError('SourceDenied', `${answered}; check the source's credentials`);
  }
  if (status === 408 || status === 429 || status >= 500) {
    return new RingvaultError('SourceUnavailable', `${answered}; it will be asked again`);
  }
  const advice = typeof region === 'string' ? `; the bucket is in ${region.slice(0, 40)}` : '';
  return new RingvaultError('SourceUnexpectedAnswer', `${answered} instead of the file${advice}`);
}
