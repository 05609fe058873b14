import type { IncomingMessage, ServerResponse } from 'node:http';
import { parse } from 'node:querystring';
import { finished } from 'node:stream/promises';
import type { Request } from 'express';
import { RingvaultError } from '../core/errors.js';
import { FENCE_HEADER, FILE_ID_PATTERN, SHARD_NAME_PATTERN } from '../core/peer/protocol.js';
import { consume } from './garbage.js';

/** A caller that stalls or trickles holds a buffer that others are waiting for. */
const IDLE_MS = 20_000;
const TRANSFER_MS = 120_000;

/** One authorised request: its checked inputs, and the ways to answer it. */
export class Call {
  received = 0;
  sent = 0;

  constructor(
    readonly request: IncomingMessage & Pick<Request, 'params'>,
    readonly response: ServerResponse,
    /** The store that the grant names, if it does. */
    readonly store: string | undefined,
  ) {}

  get file(): string {
    return matching(this.request.params.file, FILE_ID_PATTERN, 'a file id is 32 hex digits');
  }

  get shard(): string {
    return shardNameFrom(this.request.params.shard);
  }

  get fence(): number {
    return this.header(FENCE_HEADER);
  }

  header(name: string): number {
    return wholeNumber(this.request.headers[name], `the ${name} header`, Number.MAX_SAFE_INTEGER);
  }

  query(name: string, max: number): number {
    return wholeNumber(this.#parameter(name), `the ${name} parameter`, max);
  }

  after(pattern: RegExp): string {
    const after = this.#parameter('after');
    return after === undefined ? '' : matching(after, pattern, '"after" must be a page\'s "next"');
  }

  bodySize(max: number): number {
    return wholeNumber(this.request.headers['content-length'], 'Content-Length', max);
  }

  /** Fills `into`, whose length is `bodySize`. */
  async receive(into: Buffer): Promise<Buffer> {
    this.request.on(
      'data',
      (chunk: Buffer) => (this.received += consume(chunk, into, this.received)),
    );
    try {
      await this.#transfer(this.request);
    } catch (cause) {
      throw new RingvaultError('Invalid', 'the body was cut short', { cause });
    } finally {
      this.request.removeAllListeners('data');
    }
    this.request.socket.setTimeout(0);
    return into;
  }

  /** Resolves when `bytes` may be reused, whether or not the caller stayed to take them. */
  async send(bytes: Uint8Array, headers: Record<string, number> = {}): Promise<void> {
    const type = { 'content-type': 'application/octet-stream', 'content-length': bytes.length };
    this.response.writeHead(200, { ...type, ...headers }).end(bytes);
    this.sent = bytes.length;
    await this.#transfer(this.response).catch(() => {});
  }

  #parameter(name: string): unknown {
    return parse(this.request.url!.split('?')[1] ?? '')[name];
  }

  async #transfer(stream: IncomingMessage | ServerResponse): Promise<void> {
    const { socket } = this.request;
    socket.setTimeout(IDLE_MS);
    const deadline = setTimeout(() => socket.destroy(), TRANSFER_MS);
    await finished(stream).finally(() => clearTimeout(deadline));
  }
}

export function shardNameFrom(value: unknown): string {
  return matching(value, SHARD_NAME_PATTERN, 'a shard name is 64 hex digits');
}

function matching(value: unknown, pattern: RegExp, rule: string): string {
  if (typeof value === 'string' && pattern.test(value)) return value;
  throw new RingvaultError('Invalid', rule);
}

function wholeNumber(value: unknown, what: string, max: number): number {
  if (typeof value === 'string' && /^\d{1,16}$/.test(value) && Number(value) <= max) {
    return Number(value);
  }
  throw new RingvaultError('Invalid', `${what} must be a whole number from 0 to ${max}`);
}
