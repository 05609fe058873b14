import pLimit from 'p-limit';
import { RingvaultError, hasReason } from '../../core/errors.js';
import {
  FILE_ID_PATTERN,
  MAX_PAGE_ITEMS,
  MAX_TAGS_SIZE,
  SHARD_NAME_PATTERN,
  type ListedFile,
  type ListedShard,
  type Page,
} from '../../core/peer/protocol.js';
import {
  HEADER_SIZE,
  decodeHeader,
  encodeShard,
  storedSize,
  type StoredShard,
} from '../../core/shard/format.js';
import {
  HASH_SIZE,
  MAX_SHARD_SIZE,
  leafCount,
  leafHashes,
  nameFromLeaves,
} from '../../core/shard/merkle.js';
import type { Backend, Listing } from '../backend/backend.js';
import { FILES_FOLDER, shardKey, shardsFolder, tagsKey } from './layout.js';
import { ENVELOPE_SIZE, encodeRecord, readRecord } from './record.js';
import type { Space } from './space.js';

/** One byte over, to notice an object that has grown. */
export const CHECK_SCRATCH_SIZE = storedSize(MAX_SHARD_SIZE) + 1;
export const TAGS_SCRATCH_SIZE = ENVELOPE_SIZE + MAX_TAGS_SIZE;
/** Each file in a page costs a listing of its own. */
const FILES_PER_PAGE = 1000;

/** Shards and their tags. Callers hold the file's fence, and lend the buffers. */
export class Shards {
  readonly #backend: Backend;
  readonly #space: Space;

  constructor(backend: Backend, space: Space) {
    this.#backend = backend;
    this.#space = space;
  }

  /** Takes the shard as `bytesIn(stored)`. Always writes, so that a damaged copy is replaced. */
  async put(file: string, name: string, stored: Buffer): Promise<void> {
    if (encodeShard(stored) !== name) {
      throw new RingvaultError('Invalid', `the bytes sent are not those of shard ${name}`);
    }
    await this.#space.writeBulk(shardKey(file, name), [stored]);
  }

  /** The bytes, unchecked. `scratch` has room for the header too. */
  async get(file: string, name: string, length: number, scratch: Uint8Array): Promise<Uint8Array> {
    const stored = await this.#backend.read(shardKey(file, name), 0, scratch);
    if (!stored) throw missing(name);
    if (lengthIn(stored) !== length || stored.length < HEADER_SIZE + length) {
      const message = `its copy of shard ${name} has another length or an unknown format`;
      throw new RingvaultError('Missing', message);
    }
    return stored.subarray(HEADER_SIZE, HEADER_SIZE + length);
  }

  async check(file: string, name: string, scratch: Uint8Array): Promise<boolean> {
    const stored = await this.#backend.read(shardKey(file, name), 0, scratch);
    const length = lengthIn(stored);
    if (length === undefined || stored?.length !== storedSize(length)) return false;
    const hashes = leafHashes(stored.subarray(HEADER_SIZE, HEADER_SIZE + length));
    const treeIntact = Buffer.compare(hashes, stored.subarray(HEADER_SIZE + length)) === 0;
    return treeIntact && nameFromLeaves(length, hashes) === name;
  }

  async open(file: string, name: string): Promise<StoredShard | undefined> {
    if (!FILE_ID_PATTERN.test(file) || !SHARD_NAME_PATTERN.test(name)) return undefined;
    const held = await this.#backend.hold(shardKey(file, name));
    const body = async (start: number, end: number): Promise<Uint8Array> =>
      (await held.read(HEADER_SIZE + start, roomFor(start, end))) ?? Buffer.alloc(0);

    let length: number | undefined;
    try {
      length = lengthIn(await held.read(0, roomFor(0, HEADER_SIZE)));
    } finally {
      if (length === undefined) await held.close();
    }
    if (length === undefined) return undefined;
    return {
      length,
      read: (offset, size) => body(offset, Math.min(offset + size, length)),
      leafHashes: () => body(length, length + leafCount(length) * HASH_SIZE),
      readTags: (offset, size) => {
        const start = ENVELOPE_SIZE + offset;
        const into = roomFor(start, Math.min(start + size, TAGS_SCRATCH_SIZE));
        return this.#backend.read(tagsKey(file, name), start, into);
      },
      close: () => held.close(),
    };
  }

  /** Tags go first: no listing would show tags that outlived their shard. */
  async delete(file: string, names: string[]): Promise<void> {
    await this.#space.remove(names.map((name) => tagsKey(file, name)));
    await this.#space.remove(names.map((name) => shardKey(file, name)));
  }

  async putTags(file: string, name: string, tags: Uint8Array): Promise<void> {
    if (!(await this.#backend.read(shardKey(file, name), 0, Buffer.alloc(1)))) throw missing(name);
    await this.#space.writeBulk(tagsKey(file, name), encodeRecord(tags));
  }

  getTags(file: string, name: string, scratch: Uint8Array): Promise<Uint8Array | undefined> {
    return readRecord(this.#backend, tagsKey(file, name), scratch);
  }

  async list(file: string, after: string): Promise<Page<ListedShard>> {
    const { names, next } = await this.#page(
      shardsFolder(file),
      after,
      MAX_PAGE_ITEMS,
      SHARD_NAME_PATTERN,
    );
    return { items: names.map((name) => ({ name })), next };
  }

  async listFiles(after: string): Promise<Page<ListedFile>> {
    const { names, next } = await this.#page(FILES_FOLDER, after, FILES_PER_PAGE, FILE_ID_PATTERN);
    const describe = async (id: string): Promise<ListedFile> => {
      const first = await this.#page(shardsFolder(id), '', 1, SHARD_NAME_PATTERN);
      return { id, hasShards: first.names.length > 0 };
    };
    const inTurn = pLimit(8);
    return { items: await Promise.all(names.map((name) => inTurn(describe, name))), next };
  }

  /** Passes over whatever else somebody has put in the folder. */
  async #page(folder: string, after: string, limit: number, ours: RegExp): Promise<Listing> {
    for (;;) {
      const { names: all, next } = await this.#backend.list(folder, after, limit);
      const names = all.filter((name) => ours.test(name));
      if (next === undefined) return { names };
      if (names.length > 0) return { names, next: names.at(-1) };
      after = next;
    }
  }
}

function roomFor(start: number, end: number): Uint8Array {
  return Buffer.allocUnsafe(Math.max(0, end - start));
}

function lengthIn(stored: Uint8Array | undefined): number | undefined {
  try {
    return stored && decodeHeader(stored);
  } catch (error) {
    if (hasReason(error, 'Damaged')) return undefined;
    throw error;
  }
}

function missing(name: string): RingvaultError {
  return new RingvaultError('Missing', `it does not hold shard ${name}`);
}
