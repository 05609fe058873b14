// One attempt at a URL: guarded connections, redirects, and a limit on silence.
import { once } from 'node:events';
import { get as httpGet, type IncomingMessage } from 'node:http';
import { get as httpsGet } from 'node:https';
import { messageOf, RingvaultError } from '../../core/errors.js';
import { VERSION } from '../../core/version.js';
import { guardedLookup } from './address-guard.js';

export const MAX_REDIRECTS = 10;
const REDIRECTS = [301, 302, 303, 307, 308];

export interface FetchOptions {
  /** Headers that go to the first URL's origin and to no other. */
  credentials?: Record<string, string>;
  caBundle?: string;
  allowedNetworks: readonly string[];
  /** How long the server may say nothing. */
  stallMs: number;
  signal: AbortSignal;
}

/** The answer at the end of the redirects, whatever its status. The caller must destroy it. */
export async function fetchFollowing(
  first: URL,
  headers: Record<string, string>,
  options: FetchOptions,
): Promise<IncomingMessage> {
  let url = first;
  for (let hops = 0; hops <= MAX_REDIRECTS; hops++) {
    const credentials = url.origin === first.origin ? options.credentials : {};
    const response = await fetchOnce(url, { ...credentials, ...headers }, options);
    const { location } = response.headers;
    if (!REDIRECTS.includes(response.statusCode!) || location === undefined) return response;
    response.destroy();
    url = redirectTarget(url, location);
  }
  throw new RingvaultError(
    'SourceRedirectRefused',
    `${shown(first)} redirects more than ${MAX_REDIRECTS} times, probably in a loop; give the final URL`,
  );
}

/** Only time spent waiting for the server counts as a stall; a slow consumer does not. */
export async function* bodyOf(
  url: URL,
  response: IncomingMessage,
  options: FetchOptions,
): AsyncGenerator<Buffer> {
  const chunks = response[Symbol.asyncIterator]() as AsyncIterator<Buffer, undefined>;
  for (;;) {
    const timer = setTimeout(() => response.destroy(stalled(url, options)), options.stallMs);
    const next = await chunks
      .next()
      .catch((cause: unknown) => {
        throw explained(cause, options, 'SourceCutShort', `${shown(url)} broke off before its end`);
      })
      .finally(() => clearTimeout(timer));
    if (next.done) return;
    yield next.value;
  }
}

/** A URL fit for conditions and logs: its query may hold a signature or a token. */
export function shown(url: URL): string {
  return `${url.origin}${url.pathname}`.slice(0, 300);
}

async function fetchOnce(
  url: URL,
  headers: Record<string, string>,
  options: FetchOptions,
): Promise<IncomingMessage> {
  const request = (url.protocol === 'https:' ? httpsGet : httpGet)(url, {
    // A pooled socket could have been opened without the guard.
    agent: false,
    lookup: guardedLookup(url, options.allowedNetworks),
    ca: options.caBundle,
    headers: { 'user-agent': `ringvault/${VERSION}`, ...headers, 'accept-encoding': 'identity' },
    signal: options.signal,
  });
  const timer = setTimeout(() => request.destroy(stalled(url, options)), options.stallMs);
  try {
    // Once there is a response, a failure reaches whoever reads its body.
    const answered = once(request, 'response') as Promise<[IncomingMessage]>;
    request.on('error', () => undefined);
    request.on('upgrade', (_, socket) => {
      socket.destroy();
      request.emit('error', new Error('it switched protocols'));
    });
    return (await answered)[0];
  } catch (cause) {
    throw explained(cause, options, 'SourceUnreachable', `cannot fetch ${shown(url)}`);
  } finally {
    clearTimeout(timer);
  }
}

function redirectTarget(from: URL, location: string): URL {
  // Node reads header bytes as Latin-1, and servers send UTF-8 in this one.
  const escaped = location.replace(/[\x80-\xff]/g, (byte) => `%${byte.charCodeAt(0).toString(16)}`);
  const target = URL.parse(escaped, from.href);
  if (target?.protocol === 'https:' || target?.protocol === from.protocol) return target;
  const where = target?.protocol === 'http:' ? 'from HTTPS to plain HTTP' : 'to no HTTP(S) URL';
  throw new RingvaultError(
    'SourceRedirectRefused',
    `${shown(from)} redirects ${where}; give the final URL`,
  );
}

function stalled(url: URL, { stallMs }: FetchOptions): RingvaultError {
  return new RingvaultError(
    'SourceStalled',
    `${shown(url)} sent nothing for ${stallMs / 1000}s; if it is only slow, raise the setting sources.stallTimeout`,
  );
}

function explained(cause: unknown, options: FetchOptions, reason: string, what: string): unknown {
  if (options.signal.aborted) return options.signal.reason;
  if (cause instanceof RingvaultError) return cause;
  const detail = messageOf(cause) || (cause as NodeJS.ErrnoException).code;
  return new RingvaultError(reason, `${what}: ${detail}`, { cause });
}
