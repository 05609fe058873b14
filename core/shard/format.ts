// A shard as a peer stores it: a header (version, length), the bytes, then the leaf hashes.
import { RingvaultError } from '../errors.js';
import {
  HASH_SIZE,
  LEAF_SIZE,
  MAX_SHARD_SIZE,
  SHARD_VERSION,
  leafCount,
  leafHashes,
  nameFromLeaves,
} from './merkle.js';

export const HEADER_SIZE = 8;

/** What a prover sees of a shard. Nothing is verified, and a read past the end comes back short. */
export interface StoredShard {
  length: number;
  read(offset: number, length: number): Promise<Uint8Array>;
  leafHashes(): Promise<Uint8Array>;
  /** A range of the tags stored beside the shard, or undefined if it has none. */
  readTags(offset: number, length: number): Promise<Uint8Array | undefined>;
  close?(): Promise<void>;
}

/** Where the shard's own bytes lie in a buffer of its `storedSize`. */
export function bytesIn(stored: Buffer): Buffer {
  return stored.subarray(HEADER_SIZE, HEADER_SIZE + lengthFromStoredSize(stored.length));
}

/** Writes the header and the leaf hashes around `bytesIn(stored)`, and returns the shard's name. */
export function encodeShard(stored: Buffer): string {
  const bytes = bytesIn(stored);
  const hashes = leafHashes(bytes);
  stored.writeUInt32BE(SHARD_VERSION, 0);
  stored.writeUInt32BE(bytes.length, 4);
  stored.set(hashes, HEADER_SIZE + bytes.length);
  return nameFromLeaves(bytes.length, hashes);
}

/** The shard's length, from the start of its stored object. */
export function decodeHeader(header: Uint8Array): number {
  if (header.length < HEADER_SIZE) throw new RingvaultError('Damaged', 'the shard is cut short');
  const view = new DataView(header.buffer, header.byteOffset);
  const [version, length] = [view.getUint32(0), view.getUint32(4)];
  if (version !== SHARD_VERSION) {
    throw new RingvaultError(
      'Damaged',
      `the shard has unknown format ${version}: it is damaged, or a newer Ringvault wrote it`,
    );
  }
  if (length > MAX_SHARD_SIZE) throw new RingvaultError('Damaged', 'the shard is too long');
  return length;
}

export function storedSize(length: number): number {
  return HEADER_SIZE + length + leafCount(length) * HASH_SIZE;
}

/** The inverse of `storedSize`. */
function lengthFromStoredSize(size: number): number {
  const leaves = Math.ceil((size - HEADER_SIZE) / (LEAF_SIZE + HASH_SIZE));
  return Math.max(0, size - HEADER_SIZE - leaves * HASH_SIZE);
}

/** A shard that is held in memory, as a prover sees it. */
export function shardInMemory(bytes: Uint8Array, tags?: Uint8Array): StoredShard {
  return {
    length: bytes.length,
    read: async (offset, length) => bytes.subarray(offset, offset + length),
    leafHashes: async () => leafHashes(bytes),
    readTags: async (offset, length) => tags?.subarray(offset, offset + length),
  };
}
