// A shard is named by a binary Merkle tree over its bytes. Leaves and inner nodes need no prefix to
// tell them apart: the name binds the length, and the length fixes the shape of the tree.
import { hash } from 'node:crypto';

export const SHARD_VERSION = 1;
export const LEAF_SIZE = 16 * 1024;
export const HASH_SIZE = 32;
/** The largest block and its cipher's tag, stored as a whole copy. */
export const MAX_SHARD_SIZE = 8 * 1024 * 1024 + 16;

/** An empty shard has one empty leaf. */
export function leafCount(length: number): number {
  return Math.max(1, Math.ceil(length / LEAF_SIZE));
}

export function leafLength(length: number, index: number): number {
  return Math.min(LEAF_SIZE, length - index * LEAF_SIZE);
}

/** The SHA-256 of each leaf, concatenated. */
export function leafHashes(bytes: Uint8Array): Uint8Array {
  return hashPieces(bytes, LEAF_SIZE);
}

export function nameFromLeaves(length: number, hashes: Uint8Array): string {
  if (hashes.length !== leafCount(length) * HASH_SIZE) {
    throw new RangeError(`${hashes.length} bytes of hashes do not fit a shard of ${length} bytes`);
  }
  let level = hashes;
  while (level.length > HASH_SIZE) level = levelAbove(level);
  return nameFromRoot(length, level);
}

export function shardName(bytes: Uint8Array): string {
  return nameFromLeaves(bytes.length, leafHashes(bytes));
}

/** The siblings on the way from a leaf to the root, concatenated. */
export function leafPath(hashes: Uint8Array, index: number): Uint8Array {
  const siblings: Uint8Array[] = [];
  for (let level = hashes; level.length > HASH_SIZE; level = levelAbove(level), index >>= 1) {
    const start = (index ^ 1) * HASH_SIZE;
    siblings.push(level.subarray(start, start + HASH_SIZE));
  }
  return Buffer.concat(siblings);
}

/** The size in bytes of a leaf's path. */
export function pathLength(length: number, index: number): number {
  return siblingSides(length, index).length * HASH_SIZE;
}

/** Whether `leaf` stands at `index` in the shard of that name and length. Never throws. */
export function verifyLeaf(
  shard: { name: string; length: number },
  index: number,
  leaf: Uint8Array,
  path: Uint8Array,
): boolean {
  if (!Number.isInteger(index) || index < 0 || index >= leafCount(shard.length)) return false;
  const sides = siblingSides(shard.length, index);
  if (leaf.length !== leafLength(shard.length, index)) return false;
  if (path.length !== sides.length * HASH_SIZE) return false;

  let node = leafHashes(leaf);
  sides.forEach((side, step) => {
    const sibling = path.subarray(step * HASH_SIZE, (step + 1) * HASH_SIZE);
    node = levelAbove(Buffer.concat(side === 'left' ? [sibling, node] : [node, sibling]));
  });
  return nameFromRoot(shard.length, node) === shard.name;
}

function siblingSides(length: number, index: number): ('left' | 'right')[] {
  const sides: ('left' | 'right')[] = [];
  for (let width = leafCount(length); width > 1; width = Math.ceil(width / 2), index >>= 1) {
    if ((index ^ 1) < width) sides.push(index & 1 ? 'left' : 'right');
  }
  return sides;
}

/** Hashes the nodes in pairs. A last node without a sibling moves up as it is. */
function levelAbove(level: Uint8Array): Uint8Array {
  const above = hashPieces(level, 2 * HASH_SIZE);
  if (level.length % (2 * HASH_SIZE)) {
    above.set(level.subarray(-HASH_SIZE), above.length - HASH_SIZE);
  }
  return above;
}

function hashPieces(bytes: Uint8Array, pieceSize: number): Uint8Array {
  const count = Math.max(1, Math.ceil(bytes.length / pieceSize));
  const hashes = Buffer.allocUnsafe(count * HASH_SIZE);
  for (let i = 0; i < count; i++) {
    // A digest returned as a string costs far less than one returned as a new Buffer.
    const digest = hash('sha256', bytes.subarray(i * pieceSize, (i + 1) * pieceSize), 'binary');
    hashes.write(digest, i * HASH_SIZE, 'binary');
  }
  return hashes;
}

function nameFromRoot(length: number, root: Uint8Array): string {
  const input = Buffer.alloc(8 + HASH_SIZE);
  input.writeUInt32BE(SHARD_VERSION, 0);
  input.writeUInt32BE(length, 4);
  input.set(root, 8);
  return hash('sha256', input, 'hex');
}
