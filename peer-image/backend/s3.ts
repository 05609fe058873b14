import type { IncomingMessage } from 'node:http';
import { Readable } from 'node:stream';
import { finished } from 'node:stream/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import { Client, S3Error } from 'minio';
import { RingvaultError, messageOf } from '../../core/errors.js';
import { consume } from '../garbage.js';
import {
  sizeOf,
  storeFull,
  unavailable,
  type Backend,
  type HeldObject,
  type Listing,
} from './backend.js';
import { StatusError, s3Transport } from './s3-transport.js';

export interface S3Options {
  /** Such as `https://s3.example.com:9000`. */
  endpoint: string;
  bucket: string;
  prefix?: string;
  region?: string;
  accessKey: string;
  secretKey: string;
  /** Makes the bucket whenever it is found missing. */
  createBucket?: boolean;
  /** For each request. */
  timeoutMs?: number;
}

const RETRY_WAITS_MS = [20, 100, 500];
const RETRIED_CODES = /^(ECONNRESET|EPIPE|ConditionalRequestConflict)$/;
const FULL_CODES = /StorageFull|QuotaExceeded/;

/** `putObject` would copy every byte and hash it twice, so objects go by plain signed requests. */
class UnhashedClient extends Client {
  // The agent has just checked a shard against its name, and audits check what the server kept.
  override enableSHA256 = false;
}

export class S3Backend implements Backend {
  readonly #client: Client;
  readonly #options: S3Options;
  readonly #bucket: string;
  readonly #region: string;
  readonly #prefix: string;

  constructor(options: S3Options) {
    const { endpoint, bucket, prefix = '', region = 'us-east-1', timeoutMs = 20_000 } = options;
    const url = new URL(endpoint);
    const useSSL = url.protocol === 'https:';
    this.#options = options;
    this.#bucket = bucket;
    this.#region = region;
    this.#prefix = prefix.replace(/^\/+|\/+$/g, '').replace(/.$/, '$&/');
    this.#client = new UnhashedClient({
      endPoint: url.hostname.replace(/^\[|\]$/g, ''),
      port: Number(url.port),
      useSSL,
      region,
      accessKey: options.accessKey,
      secretKey: options.secretKey,
      ...s3Transport(useSSL, timeoutMs),
    });
  }

  read(key: string, offset: number, into: Uint8Array): Promise<Uint8Array | undefined> {
    const range = `bytes=${offset}-${offset + Math.max(into.length, 1) - 1}`;
    return this.#attempt(async () => {
      try {
        const response = await this.#request('GET', key, { range }, '', [200, 206]);
        // A server may answer 200 to a range that covers the object; a proxy's page has no ETag.
        if (response.statusCode === 200 && (offset > 0 || !response.headers.etag)) {
          response.destroy();
          throw new Error('the S3 server ignored a range');
        }
        return await readInto(response, into);
      } catch (error) {
        if (codeOf(error) === 'NoSuchKey') return undefined;
        if (codeOf(error) === 'InvalidRange') return into.subarray(0, 0);
        throw error;
      }
    });
  }

  async hold(key: string): Promise<HeldObject> {
    return { read: (offset, into) => this.read(key, offset, into), close: async () => {} };
  }

  write(key: string, pieces: Uint8Array[]): Promise<void> {
    return this.#attempt(() => this.#put(key, pieces, {}));
  }

  create(key: string, pieces: Uint8Array[]): Promise<void> {
    return this.#attempt(() => this.#put(key, pieces, { 'if-none-match': '*' }, 412));
  }

  async remove(keys: string[]): Promise<void> {
    const names = keys.map((key) => this.#prefix + key);
    // One batch at a time, so that none is still running after another has failed.
    for (let start = 0; start < names.length; start += 1000) {
      await this.#attempt(async () => {
        const results = await this.#client.removeObjects(
          this.#bucket,
          names.slice(start, start + 1000),
        );
        // It resolves with its failures, in another shape than its type says.
        const failure = (results as { Code?: string }[]).find(({ Code }) => Code !== 'NoSuchKey');
        if (failure) throw new Error(`a deletion failed with ${failure.Code}`);
      });
    }
  }

  async list(folder: string, after: string, limit: number): Promise<Listing> {
    const prefix = `${this.#prefix}${folder}/`;
    // The `0` follows `/`, so a folder of that name is passed over with all that it holds.
    const page = await this.#page(prefix, after && `${prefix}${after}0`, '/', limit);
    const names = page.entries
      .map(({ name }) => name.slice(prefix.length).replace(/\/$/, ''))
      .filter((name) => name > after)
      .sort();
    return { names, next: page.next && names.at(-1) };
  }

  async countBytes(): Promise<number> {
    let total = 0;
    for (let after: string | undefined = ''; after !== undefined;) {
      const { entries, next }: Page = await this.#page(this.#prefix, after, '', 1000);
      total += entries.reduce((sum, { size }) => sum + size, 0);
      after = next;
    }
    return total;
  }

  /** By the first listing call, as the second mangles keys and tokens that look like numbers. */
  #page(prefix: string, marker: string, Delimiter: string, MaxKeys: number): Promise<Page> {
    return this.#attempt(async () => {
      const query = { Delimiter, MaxKeys, IncludeVersion: false };
      const page = await this.#client.listObjectsQuery(this.#bucket, prefix, marker, query);
      const entries = page.objects.map((o) => ({ name: o.name ?? o.prefix!, size: o.size || 0 }));
      if (page.isTruncated && entries.length === 0) throw new Error('a listing was cut short');
      return { entries, next: page.isTruncated ? entries.at(-1)!.name : undefined };
    });
  }

  async #put(
    key: string,
    pieces: Uint8Array[],
    headers: Headers,
    ...also: number[]
  ): Promise<void> {
    const sized = { ...headers, 'content-length': sizeOf(pieces) };
    const response = await this.#request('PUT', key, sized, Readable.from(pieces), [200, ...also]);
    await finished(response.resume());
  }

  #request(
    method: 'GET' | 'PUT',
    key: string,
    headers: Headers,
    body: string | Readable,
    statuses: number[],
  ): Promise<IncomingMessage> {
    const request = { method, bucketName: this.#bucket, objectName: this.#prefix + key, headers };
    return this.#client.makeRequestStreamAsync(request, body, '', statuses, this.#region);
  }

  /** Retries what a moment may cure, and puts every failure in the contract's terms. */
  async #attempt<T>(action: () => Promise<T>): Promise<T> {
    for (let tries = 0, needsBucket = false; ; tries++) {
      try {
        if (needsBucket) await this.#makeBucket();
        return await action();
      } catch (error) {
        const code = codeOf(error);
        if (FULL_CODES.test(code) || (error instanceof StatusError && error.full))
          throw storeFull();
        const wait = RETRY_WAITS_MS[tries];
        needsBucket = code === 'NoSuchBucket' && this.#options.createBucket === true;
        const curable = needsBucket || error instanceof StatusError || RETRIED_CODES.test(code);
        if (!curable || wait === undefined) throw this.#failure(error);
        await sleep(wait);
      }
    }
  }

  async #makeBucket(): Promise<void> {
    await this.#client.makeBucket(this.#bucket, this.#region).catch((error: unknown) => {
      if (!codeOf(error).startsWith('BucketAlready')) throw error;
    });
  }

  #failure(error: unknown): RingvaultError {
    const detail = error instanceof S3Error ? `${error.code}: ${error.message}` : messageOf(error);
    return unavailable(`bucket ${this.#bucket} at ${this.#options.endpoint}: ${detail}`, error);
  }
}

interface Page {
  entries: { name: string; size: number }[];
  next?: string;
}

type Headers = Record<string, string | number>;

function codeOf(error: unknown): string {
  return String((error as { code?: unknown }).code ?? '');
}

async function readInto(response: IncomingMessage, into: Uint8Array): Promise<Uint8Array> {
  let length = 0;
  response.on('data', (chunk: Buffer) => (length += consume(chunk, into, length)));
  await finished(response);
  return into.subarray(0, length);
}
