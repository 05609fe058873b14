import type { KeyObject } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import type { z } from 'zod';
import { RingvaultError, hasReason } from '../errors.js';
import { PeerError } from './errors.js';
import { exchange, type Call, type Endpoint, type Reply, type Timeouts } from './exchange.js';
import { grantIssuer, type Verb } from './grant.js';
import * as protocol from './protocol.js';
import type { ListedFile, ListedShard, Page, PeerInfo, StoredHead } from './protocol.js';
import * as replies from './replies.js';

export interface PeerClientOptions {
  name: string;
  url: string;
  /** The PEM certificates to trust, in place of the system's. A function is asked on each call. */
  ca?: Endpoint['ca'];
  serverName?: string;
  /** If set, every call fails with `WrongStore` unless the peer still has this store. */
  store?: string;
  /** An owner's or an auditor's private key. */
  signer: KeyObject;
  timeouts?: Partial<Timeouts>;
}

export interface CallOptions {
  signal?: AbortSignal;
}

export interface FencedOptions extends CallOptions {
  fence: number;
}

const DEFAULT_TIMEOUTS: Timeouts = { connectMs: 5_000, idleMs: 30_000, totalMs: 120_000 };
const BUSY_WAITS_MS = [50, 200, 800, 3200];
const MAX_JSON_SIZE = 1024 * 1024;
/** Ends a listing that a peer makes up as it goes. */
const MAX_PAGES = 10_000;

/**
 * Talks to one peer. Every call is idempotent, and fails with a `PeerError`, or with the reason of
 * its signal. Connections are pooled across clients, so there is nothing to close.
 */
export class PeerClient {
  readonly name: string;
  readonly store: string | undefined;
  readonly #endpoint: Endpoint;
  readonly #grant: (verb: Verb) => Promise<string>;

  constructor({ name, url, ca, serverName, store, signer, timeouts }: PeerClientOptions) {
    if (!/^https?:\/\/[^?#]+$/.test(url) || !URL.canParse(url)) {
      throw new RingvaultError('Invalid', `peer ${name} needs an http or https URL, with no query`);
    }
    this.name = name;
    this.store = store;
    const base = url.replace(/\/$/, '');
    this.#endpoint = {
      name,
      url: base,
      ca,
      serverName,
      timeouts: { ...DEFAULT_TIMEOUTS, ...timeouts },
    };
    this.#grant = grantIssuer(signer, { peer: name, store });
  }

  info({ signal }: CallOptions = {}): Promise<PeerInfo> {
    return this.#json('read', replies.infoReply, { method: 'GET', path: '/v1/info', signal });
  }

  /** Resolves once the shard is durable. */
  async putShard(file: string, name: string, bytes: Uint8Array, o: FencedOptions): Promise<void> {
    const path = shardPath(file, name);
    await this.#call('write', { method: 'PUT', path, body: bytes, reply: 0, ...fenced(o) });
  }

  /** Fills `into`, which has the shard's length, with bytes that the caller must still check. */
  async getShard(file: string, name: string, into: Uint8Array, o: CallOptions = {}): Promise<void> {
    const path = `${shardPath(file, name)}?length=${into.length}`;
    const { body } = await this.#call('read', { method: 'GET', path, reply: into, ...o });
    if (body.length !== into.length) {
      throw this.#badReply(`it sent ${body.length} bytes for a shard of ${into.length}`);
    }
  }

  /** The peer's word that it has read the shard again, and that bytes and tree match the name. */
  async checkShard(file: string, name: string, options: FencedOptions): Promise<boolean> {
    const path = `${shardPath(file, name)}/check`;
    const call = { method: 'POST', path, ...fenced(options) } as const;
    return (await this.#json('write', replies.checkReply, call)).intact;
  }

  /** In order of name. */
  listShards(file: string, options: CallOptions = {}): AsyncIterable<ListedShard> {
    return this.#list(`${filePath(file)}/shards`, replies.shardsReply, (s) => s.name, options);
  }

  /** In order of id. */
  listFiles(options: CallOptions = {}): AsyncIterable<ListedFile> {
    return this.#list('/v1/files', replies.filesReply, (file) => file.id, options);
  }

  /** Deletes any number of shards, and their tags. With no names, it only raises the fence. */
  async deleteShards(file: string, names: readonly string[], o: FencedOptions): Promise<void> {
    const path = `${filePath(file)}/deletions`;
    for (let start = 0; start === 0 || start < names.length; start += protocol.MAX_DELETIONS) {
      const batch = names.slice(start, start + protocol.MAX_DELETIONS);
      const body = Buffer.from(JSON.stringify({ names: batch }));
      const call = fenced(o, 'application/json');
      await this.#call('delete', { method: 'POST', path, body, reply: 0, ...call });
    }
  }

  /** Returns the revision now held. A head of the same or a higher revision is left in place. */
  async putHead(
    file: string,
    revision: number,
    bytes: Uint8Array,
    { signal }: CallOptions = {},
  ): Promise<number> {
    const headers = { [protocol.REVISION_HEADER]: revision };
    const path = `${filePath(file)}/head`;
    const call = { method: 'PUT', path, headers, body: bytes, signal } as const;
    return (await this.#json('write', replies.revisionReply, call)).revision;
  }

  async getHead(file: string, options: CallOptions = {}): Promise<StoredHead | undefined> {
    const reply = await this.#getIfThere(`${filePath(file)}/head`, protocol.MAX_HEAD_SIZE, options);
    if (!reply) return undefined;
    const revision = Number(reply.headers[protocol.REVISION_HEADER]);
    if (!replies.revisionReply.safeParse({ revision }).success) {
      throw this.#badReply('it sent a head without a revision');
    }
    return { revision, bytes: reply.body };
  }

  /** Fails with `Missing` unless the peer holds the shard. */
  async putTags(file: string, name: string, tags: Uint8Array, o: FencedOptions): Promise<void> {
    const path = `${shardPath(file, name)}/tags`;
    await this.#call('write', { method: 'PUT', path, body: tags, reply: 0, ...fenced(o) });
  }

  async getTags(file: string, name: string, o: CallOptions = {}): Promise<Uint8Array | undefined> {
    const path = `${shardPath(file, name)}/tags`;
    return (await this.#getIfThere(path, protocol.MAX_TAGS_SIZE, o))?.body;
  }

  async challenge(
    scheme: string,
    body: Uint8Array,
    { maxBytes, signal }: CallOptions & { maxBytes: number },
  ): Promise<Uint8Array> {
    const path = `/v1/challenges/${encodeURIComponent(scheme)}`;
    const call = { method: 'POST', path, body, reply: maxBytes, signal } as const;
    return (await this.#call('audit', call)).body;
  }

  async *#list<Item>(
    path: string,
    schema: z.ZodType<Page<Item>>,
    keyOf: (item: Item) => string,
    { signal }: CallOptions,
  ): AsyncIterable<Item> {
    for (let pages = 0, after = ''; pages < MAX_PAGES; pages++) {
      const call = {
        method: 'GET',
        path: after ? `${path}?after=${after}` : path,
        signal,
      } as const;
      const { items, next } = await this.#json('read', schema, call);
      const keys = [after, ...items.map(keyOf)];
      const sorted = keys.every((key, i) => i === 0 || key > keys[i - 1]!);
      const advances = next === undefined || (next > after && next >= keys.at(-1)!);
      if (!sorted || !advances) throw this.#badReply('its listing is out of order');
      yield* items;
      if (next === undefined) return;
      after = next;
    }
    throw this.#badReply(`its listing did not end after ${MAX_PAGES} pages`);
  }

  async #getIfThere(path: string, limit: number, o: CallOptions): Promise<Reply | undefined> {
    try {
      return await this.#call('read', { method: 'GET', path, reply: limit, signal: o.signal });
    } catch (error) {
      if (hasReason(error, 'Missing')) return undefined;
      throw error;
    }
  }

  async #json<T>(verb: Verb, schema: z.ZodType<T>, call: Omit<Call, 'reply'>): Promise<T> {
    const value = parse(schema, await this.#call(verb, { ...call, reply: MAX_JSON_SIZE }));
    if (!value) throw this.#badReply(`its reply to ${call.method} ${call.path} is malformed`);
    return value;
  }

  async #call(verb: Verb, call: Call): Promise<Reply> {
    const headers = {
      authorization: `Bearer ${await this.#grant(verb)}`,
      ...(call.body && { 'content-type': 'application/octet-stream' }),
      ...call.headers,
    };
    for (let tries = 0; ; tries++) {
      const reply = await exchange(this.#endpoint, { ...call, headers });
      if (reply.status === 200 || reply.status === 204) return reply;
      const error = this.#refusal(reply);
      const wait = BUSY_WAITS_MS[tries];
      if (error.reason !== 'Busy' || wait === undefined) throw error;
      // An abort only ends the wait; the next exchange throws its reason.
      await sleep(wait * (0.5 + Math.random()), null, { signal: call.signal }).catch(() => {});
    }
  }

  #refusal(reply: Reply): PeerError {
    const refusal = parse(replies.refusalReply, reply);
    if (refusal) return new PeerError(this.name, refusal.reason, refusal.message);
    if ([502, 503, 504].includes(reply.status)) {
      return new PeerError(this.name, 'Offline', `a proxy answered for it with ${reply.status}`);
    }
    return this.#badReply(`it answered HTTP ${reply.status}; is ${this.#endpoint.url} an agent?`);
  }

  #badReply(detail: string): PeerError {
    return new PeerError(this.name, 'BadReply', detail);
  }
}

function filePath(file: string): string {
  return `/v1/files/${encodeURIComponent(file)}`;
}

function shardPath(file: string, name: string): string {
  return `${filePath(file)}/shards/${encodeURIComponent(name)}`;
}

function fenced({ fence, signal }: FencedOptions, type?: string): Pick<Call, 'headers' | 'signal'> {
  return {
    headers: { [protocol.FENCE_HEADER]: fence, ...(type && { 'content-type': type }) },
    signal,
  };
}

function parse<T>(schema: z.ZodType<T>, reply: Reply): T | undefined {
  try {
    return schema.parse(JSON.parse(new TextDecoder().decode(reply.body)));
  } catch {
    return undefined;
  }
}
