import { sha256 } from '@noble/hashes/sha2.js';
import { bytesToHex, concatBytes } from '@noble/hashes/utils.js';
import fc from 'fast-check';
import * as assert from 'uvu/assert';
import { suite } from '../testing/suite.js';
import { bytesIn, decodeHeader, encodeShard, storedSize } from './format.js';
import {
  LEAF_SIZE,
  MAX_SHARD_SIZE,
  leafCount,
  leafHashes,
  leafPath,
  nameFromLeaves,
  pathLength,
  shardName,
  verifyLeaf,
} from './merkle.js';

const test = suite('shard');
const patterned = (length: number) => Uint8Array.from({ length }, (_, i) => i % 251);
const SAMPLE = patterned(12 * LEAF_SIZE);

/** The tree from the top down, on another SHA-256. */
function referenceRoot(bytes: Uint8Array): Uint8Array {
  if (bytes.length <= LEAF_SIZE) return sha256(bytes);
  const split = 2 ** (Math.ceil(Math.log2(bytes.length)) - 1);
  return sha256(
    concatBytes(referenceRoot(bytes.subarray(0, split)), referenceRoot(bytes.subarray(split))),
  );
}

test('names match a plain reference', () => {
  for (const length of [0, 1, LEAF_SIZE, LEAF_SIZE + 1, 3 * LEAF_SIZE, 11 * LEAF_SIZE - 7]) {
    const bytes = SAMPLE.subarray(0, length);
    const prefix = Buffer.from(`00000001${length.toString(16).padStart(8, '0')}`, 'hex');
    assert.is(shardName(bytes), bytesToHex(sha256(concatBytes(prefix, referenceRoot(bytes)))));
  }
});

test('a leaf verifies at its place, and any change fails', () => {
  const property = fc.property(
    fc.integer({ min: 1, max: SAMPLE.length }),
    fc.nat(),
    (length, n) => {
      const bytes = SAMPLE.subarray(0, length);
      const shard = { name: shardName(bytes), length };
      const index = n % leafCount(length);
      const leaf = bytes.subarray(index * LEAF_SIZE, (index + 1) * LEAF_SIZE);
      const path = leafPath(leafHashes(bytes), index);
      const flipped = (from: Uint8Array) => from.map((b, i) => (i === n % from.length ? b ^ 1 : b));

      assert.is(path.length, pathLength(length, index));
      assert.ok(verifyLeaf(shard, index, leaf, path));
      assert.not(verifyLeaf(shard, index, flipped(leaf), path));
      assert.not(verifyLeaf(shard, index ^ 1, leaf, path));
      assert.not(verifyLeaf({ ...shard, length: length + 1 }, index, leaf, path));
      assert.not(verifyLeaf(shard, index, leaf, concatBytes(path, new Uint8Array(32))));
      if (path.length) assert.not(verifyLeaf(shard, index, leaf, flipped(path)));
    },
  );
  fc.assert(property, { seed: 1, numRuns: 100 });
});

test('two hashes cannot pass for the leaves below them', () => {
  const bytes = SAMPLE.subarray(0, 2 * LEAF_SIZE);
  const shard = { name: shardName(bytes), length: bytes.length };
  assert.is.not(shardName(leafHashes(bytes)), shard.name);
  assert.not(verifyLeaf(shard, 0, leafHashes(bytes), new Uint8Array()));
  assert.throws(() => nameFromLeaves(1, leafHashes(bytes)), /do not fit/);
});

test("the stored size gives back a shard's length", () => {
  const lengths = [0, 1, 31, 32, LEAF_SIZE - 1, LEAF_SIZE, LEAF_SIZE + 1, MAX_SHARD_SIZE];
  for (const length of lengths) {
    const stored = Buffer.alloc(storedSize(length));
    assert.is(encodeShard(stored), shardName(new Uint8Array(length)));
    assert.is(bytesIn(stored).length, length);
    assert.is(decodeHeader(stored), length);
  }
});

test('a bad header is refused', () => {
  assert.throws(() => decodeHeader(Buffer.from('0000000200000000', 'hex')), /unknown format 2/);
  assert.throws(() => decodeHeader(Buffer.from('00000001ffffffff', 'hex')), /too long/);
  assert.throws(() => decodeHeader(Buffer.from('000000', 'hex')), /cut short/);
});

test.run();
