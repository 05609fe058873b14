// Follows docs/formats/blocks.md with nothing but node:crypto and BigInt, and compares.
import { createCipheriv, createHmac, hkdfSync } from 'node:crypto';
import * as assert from 'uvu/assert';
import { inPieces, seededBytes } from '../content/testing/bytes.js';
import { assertSameBytes, setup, SMALL } from '../content/testing/setup.js';
import { writeContent } from '../content/write.js';
import { shardName } from '../shard/merkle.js';
import { suite } from '../testing/suite.js';
import { inverse, multiplyRows } from './field.js';

const test = suite('block format');

function derive(key: Uint8Array, purpose: string, length = 32): Buffer {
  return Buffer.from(hkdfSync('sha256', key, '', `ringvault/1/block/${purpose}`, length));
}

function blockSizes(key: Uint8Array, bytes: Uint8Array): number[] {
  const gear = derive(key, 'gear', 2048);
  const limit = (2n ** 64n - 1n) / BigInt(SMALL.mean - SMALL.min);
  const sizes = [0];
  let hash = 0n;
  for (const byte of bytes) {
    hash = BigInt.asUintN(64, 2n * hash + gear.readBigUInt64LE(8 * byte));
    const size = ++sizes[sizes.length - 1];
    if (size === SMALL.max || (size >= SMALL.min && hash < limit)) sizes.push(0);
  }
  return sizes.filter(Boolean);
}

test('cuts depend on the bytes and the key, not on how the bytes arrive', async () => {
  const { options, blocksOf } = setup();
  const bytes = seededBytes(40_000);
  const otherKey = seededBytes(32, 'other');
  assert.not.equal(blockSizes(options.key, bytes), blockSizes(otherKey, bytes));
  for (const key of [options.key, otherKey]) {
    for (const piece of [3, 257, 40_000]) {
      const { root } = await writeContent(inPieces(bytes, piece), { ...options, key });
      const sizes = (await blocksOf(root)).map((block) => block.bytes);
      assert.equal(sizes, blockSizes(key, bytes));
    }
  }
});

test('shards are the ciphertext, its tag, zeros and Cauchy parity', async () => {
  const { options, write, stripes } = setup({ dataShards: 2, parityShards: 1 });
  const text = seededBytes(200);
  const digest = createHmac('sha256', derive(options.key, 'digest')).update(text).digest('hex');
  const key = derive(options.key, `cipher/${digest}`);
  const cipher = createCipheriv('aes-256-gcm', key, Buffer.alloc(12));
  const padded = Buffer.concat([cipher.update(text), cipher.final(), cipher.getAuthTag()], 256);
  const data = [padded.subarray(0, 128), padded.subarray(128)];
  const shards = [...data, ...multiplyRows([Uint8Array.of(inverse(2), inverse(3))], data)];

  const names = shards.map(shardName);
  const entry = { height: 0, blocks: 1, bytes: 200, shardSize: 128, digest, shards: names };
  assert.equal(await write(text), entry);
  shards.forEach((shard, at) => assertSameBytes(stripes.columns[at].get(names[at]), shard));
});

test('the stored format has not changed', async () => {
  const { write } = setup({ dataShards: 3, parityShards: 2, blindingKey: seededBytes(32) });
  const root = await write(seededBytes(100_000));
  assert.is(root.shards[0], 'd49aac999fd90efb8a193c1006ef3528ac18d01537de3302b2255ddebaef56e9');
});

test.run();
