// One HTTP exchange with a peer that may be away, stalled or hostile.
import http from 'node:http';
import https from 'node:https';
import { copyBytes } from '../block/arena.js';
import { release } from '../release.js';
import { PeerError, type PeerReason } from './errors.js';

export interface Timeouts {
  /** To get a connection; past it the peer is `Offline`. */
  connectMs: number;
  /** Without progress, and for the whole call; past either the peer has `TimedOut`. */
  idleMs: number;
  totalMs: number;
}

export interface Endpoint {
  name: string;
  url: string;
  ca?: string | (() => string | undefined);
  /** The name that the certificate must have, if not the one in `url`. */
  serverName?: string;
  timeouts: Timeouts;
}

export interface Call {
  method: 'GET' | 'PUT' | 'POST';
  path: string;
  headers?: http.OutgoingHttpHeaders;
  body?: Uint8Array;
  /** The longest successful reply to accept, or a buffer that it must fit. */
  reply: number | Uint8Array;
  signal?: AbortSignal;
}

export interface Reply {
  status: number;
  headers: http.IncomingHttpHeaders;
  body: Uint8Array;
}

const MAX_REFUSAL_SIZE = 16 * 1024;
const POOLING = { keepAlive: true, timeout: 30_000 };
const TRANSPORTS = {
  plain: { request: http.request, agent: new http.Agent(POOLING) },
  tls: { request: https.request, agent: new https.Agent(POOLING) },
};

/** Neither the call's body nor its reply buffer is touched once this has settled. */
export async function exchange(endpoint: Endpoint, call: Call): Promise<Reply> {
  const deadline = performance.now() + endpoint.timeouts.totalMs;
  for (;;) {
    call.signal?.throwIfAborted();
    // Every call is idempotent, and each stale connection is discarded, so this is safe and ends.
    const reply = await attempt(endpoint, call, deadline - performance.now());
    if (reply !== 'stale') return reply;
  }
}

function attempt(endpoint: Endpoint, call: Call, remainingMs: number): Promise<Reply | 'stale'> {
  const { name, url, ca, serverName, timeouts } = endpoint;
  const { method, body, signal } = call;
  const transport = url.startsWith('https:') ? TRANSPORTS.tls : TRANSPORTS.plain;

  return new Promise((resolve, reject) => {
    const headers = body ? { ...call.headers, 'content-length': body.length } : call.headers;
    const request = transport.request(url + call.path, {
      method,
      headers,
      ca: typeof ca === 'function' ? ca() : ca,
      servername: serverName,
      agent: transport.agent,
    });
    let phase: 'connecting' | 'waiting' | 'receiving' | 'settled' = 'connecting';

    const settle = (finish: () => void, reusable = false): void => {
      if (phase === 'settled') return;
      phase = 'settled';
      clearTimeout(connectTimer);
      clearTimeout(totalTimer);
      signal?.removeEventListener('abort', abort);
      if (!reusable) request.destroy();
      finish();
    };
    const fail = (reason: PeerReason, detail: string, cause?: unknown): void =>
      settle(() => reject(new PeerError(name, reason, detail, { cause })));
    const abort = (): void => settle(() => reject(signal!.reason));
    const unreached = (): void => fail('Offline', `no connection to ${url} was made in time`);
    const expire = (detail: string): void => {
      if (phase === 'connecting') unreached();
      else fail('TimedOut', detail);
    };
    const broke = (error: NodeJS.ErrnoException): void => {
      if (error.code?.startsWith('HPE_')) fail('BadReply', 'its reply is not HTTP', error);
      else if (request.reusedSocket && phase !== 'receiving') settle(() => resolve('stale'));
      else if (phase === 'receiving') fail('Offline', 'the connection broke mid-reply', error);
      else fail('Offline', `cannot reach ${url} (${error.message || error.code})`, error);
    };
    const connected = (): void => {
      if (phase !== 'connecting') return;
      phase = 'waiting';
      clearTimeout(connectTimer);
    };

    const connectTimer = setTimeout(unreached, timeouts.connectMs);
    const totalTimer = setTimeout(expire, remainingMs, `no full reply in ${timeouts.totalMs} ms`);
    signal?.addEventListener('abort', abort);
    request.setTimeout(timeouts.idleMs, () => expire(`silent for ${timeouts.idleMs} ms`));
    request.on('socket', (socket) => {
      if (socket.connecting) socket.once('connect', connected);
      else connected();
    });
    request.on('error', broke);
    request.on('upgrade', (_, socket) => {
      socket.destroy();
      fail('BadReply', 'it switched to another protocol');
    });
    request.on('response', (response) => {
      response.on('error', broke);
      if (phase === 'settled') return;
      phase = 'receiving';
      const status = response.statusCode!;
      const announced = Number(response.headers['content-length'] ?? 0);
      const sink = new Sink(status < 300 ? call.reply : MAX_REFUSAL_SIZE, announced);
      response.on('data', (chunk: Buffer) => {
        if (phase === 'settled') return;
        if (sink.add(chunk)) release(chunk);
        else fail('BadReply', `its reply is longer than the ${sink.limit} bytes expected`);
      });
      // The parser has seen each of the socket's own pieces by the time that this does.
      const { socket } = response;
      const spent = (piece: Buffer): void => void (response.readableLength || release(piece));
      socket.on('data', spent);
      response.on('end', () => {
        socket.off('data', spent);
        const reply = { status, headers: response.headers, body: sink.bytes() };
        // After an early refusal the socket may still be reading from the caller's buffer.
        settle(() => resolve(reply), request.writableFinished);
      });
    });
    request.end(body);
  });
}

/** Collects a reply in the caller's buffer, or in one of its own that grows up to a limit. */
class Sink {
  readonly limit: number;
  #buffer: Uint8Array;
  #length = 0;

  constructor(target: number | Uint8Array, announced: number) {
    this.limit = typeof target === 'number' ? target : target.length;
    this.#buffer =
      typeof target === 'number' ? Buffer.allocUnsafe(Math.min(announced, target)) : target;
  }

  /** False if the chunk does not fit. */
  add(chunk: Uint8Array): boolean {
    const length = this.#length + chunk.length;
    if (length > this.limit) return false;
    if (length > this.#buffer.length) {
      const size = Math.min(this.limit, Math.max(length, 2 * this.#length));
      this.#buffer = Buffer.concat([this.bytes()], size);
    }
    copyBytes(chunk, this.#buffer, this.#length);
    this.#length = length;
    return true;
  }

  bytes(): Uint8Array {
    return this.#buffer.subarray(0, this.#length);
  }
}
