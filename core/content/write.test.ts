import { hash } from 'node:crypto';
import * as assert from 'uvu/assert';
import { BOUNDS } from '../block/chunker.js';
import { decodeNode } from '../index/node.js';
import { MAX_SHARD_SIZE } from '../shard/merkle.js';
import { rejects, suite } from '../testing/suite.js';
import { inPieces, seededBytes } from './testing/bytes.js';
import { assertPoolIdle, assertSameBytes, setup } from './testing/setup.js';
import { writeContent } from './write.js';

const test = suite('writing content');

test('sizes around the bounds come back exactly, under every kind of code', async () => {
  for (const [dataShards, parityShards] of [
    [1, 0],
    [1, 2],
    [2, 0],
    [3, 2],
    [16, 8],
  ]) {
    const { options, read } = setup({ dataShards, parityShards });
    for (const size of [0, 1, 48, 49, 255, 256, 257, 1023, 1024, 1025, 2048, 9000]) {
      for (const bytes of [seededBytes(size), Buffer.alloc(size)]) {
        const { root, sha256 } = await writeContent(inPieces(bytes, 100), options);
        assert.is(sha256, hash('sha256', bytes));
        assert.is(root.height === 0, root.blocks === 1);
        assertSameBytes(await read(root), bytes);
      }
    }
  }
  assertPoolIdle();
});

test('blocks of the real sizes pass through the workers, up to the largest stripe', async () => {
  const bytes = Buffer.concat([Buffer.alloc(BOUNDS.max + 1), seededBytes(BOUNDS.mean)]);
  for (const [dataShards, parityShards] of [
    [1, 1],
    [4, 2],
    [2, 8],
  ]) {
    const code = { dataShards, parityShards, blindingKey: seededBytes(32) };
    const { write, read, stripes, blocksOf } = setup(code, BOUNDS);
    const root = await write(bytes);
    const [first] = await blocksOf(root);
    assert.is(first.bytes, BOUNDS.max);
    assert.ok(first.shardSize <= MAX_SHARD_SIZE);
    for (let column = 0; column < parityShards; column++) stripes.offline.add(column);
    assertSameBytes(await read(root), bytes);
  }
  assertPoolIdle();
});

test('an insertion changes few blocks of a second write', async () => {
  const { write, blocksOf } = setup();
  const bytes = seededBytes(200_000);
  const before = new Set((await blocksOf(await write(bytes))).map((block) => block.shards[0]));
  const longer = Buffer.concat([bytes.subarray(0, 9e4), seededBytes(9, 1), bytes.subarray(9e4)]);
  const changed = (await blocksOf(await write(longer))).filter((b) => !before.has(b.shards[0]));
  assert.ok(before.size > 300 && changed.length <= 4, `${changed.length} of ${before.size}`);
});

test('several stripes are in flight, and a node is stored only after all below it', async () => {
  const { options, stripes, read } = setup();
  let [started, inFlight, mostInFlight] = [0, 0, 0];
  const put = async (entry, shards, signal) => {
    const children = entry.height ? decodeNode(shards[0]) : [];
    assert.ok(children.every((child) => stripes.columns[0].has(child.shards[0])));
    mostInFlight = Math.max(mostInFlight, ++inFlight);
    await new Promise((resolve) => setTimeout(resolve, started++ % 3 ? 1 : 15));
    await stripes.put(entry, shards, signal);
    inFlight--;
  };
  const bytes = seededBytes(10_000);
  const { root } = await writeContent(inPieces(bytes), { ...options, writer: { put } });
  assert.ok(mostInFlight >= 6);
  assertSameBytes(await read(root), bytes);
});

test('an impossible code or bounds are refused', async () => {
  await rejects(setup({ dataShards: 17, parityShards: 1 }).write(seededBytes(1)), /17\+1 is not/);
  await rejects(setup(undefined, { min: 9, mean: 9, max: 9 }).write(seededBytes(1)), /bounds/);
  assertPoolIdle();
});

test.run();
