import { hash } from 'node:crypto';
import fc from 'fast-check';
import * as assert from 'uvu/assert';
import type { Entry } from '../block/stripe.js';
import { setup } from '../content/testing/setup.js';
import { rejects, suite } from '../testing/suite.js';
import { IndexBuilder } from './builder.js';
import { childrenOf, decodeNode, encodeNode } from './node.js';
import { keepBefore, keepFrom } from './splice.js';
import { blockAt, blockHolding, walkIndex } from './walk.js';

const test = suite('index');
const COPIES = { dataShards: 1, parityShards: 1 };

function block(seed: number | string, name = hash('sha256', String(seed))): Entry {
  return { height: 0, blocks: 1, bytes: 2 ** 22, shardSize: 64, digest: name, shards: [name] };
}

function blocks(count: number, prefix = ''): Entry[] {
  return Array.from({ length: count }, (_, rank) => block(prefix + rank));
}

async function build(entries: Entry[], options): Promise<Entry> {
  const builder = new IndexBuilder(options);
  for (const entry of entries) await builder.add(entry);
  return builder.finish();
}

async function splice(root: Entry, at: number, remove: number, insert: Entry[], options) {
  const builder = new IndexBuilder(options);
  await keepBefore(builder, root, at, options);
  for (const entry of insert) await builder.add(entry);
  await keepFrom(builder, root, at + remove, options);
  return builder.finish();
}

test('a node survives its encoding, and other bytes are refused', () => {
  const bytes = encodeNode(blocks(3));
  assert.equal(decodeNode(bytes), blocks(3));
  assert.throws(() => decodeNode(bytes.subarray(0, -1)), /header/);
  assert.throws(() => decodeNode(bytes.subarray(0, 2)), /cut short/);
  assert.throws(() => decodeNode(bytes.fill(2, 0, 1)), /format 2.*upgrade/);
});

test('a splice gives the tree that a fresh build would', async () => {
  const { options } = setup(COPIES);
  const edits = fc.record({ size: fc.constantFrom(1, 9, 200, 1500), a: fc.nat(), b: fc.nat() });
  const property = fc.asyncProperty(edits, fc.nat(90), async ({ size, a, b }, added) => {
    const [at, end] = [a % (size + 1), b % (size + 1)].sort((x, y) => x - y);
    const expected = blocks(size).toSpliced(at, end - at, ...blocks(added, 'new'));
    fc.pre(expected.length > 0);
    const root = await build(blocks(size), options);
    const spliced = await splice(root, at, end - at, blocks(added, 'new'), options);
    assert.equal(spliced, await build(expected, options));
  });
  await fc.assert(property, { seed: 1, numRuns: 60 });
});

test('at 250,000 blocks a look-up reads one path and a splice rewrites about one', async () => {
  const { options, stripes } = setup(COPIES);
  const root = await build(blocks(250_000), options);
  const fanOut = 250_000 / stripes.puts.filter((node) => node.height === 1).length;
  assert.ok(fanOut > 56 && fanOut < 72, `fan-out ${fanOut}`);

  const found = await blockHolding(root, 123_456 * 2 ** 22 + 5, options);
  assert.equal([found.entry, found.rank], [block(123_456), 123_456]);
  assert.equal(
    found.path,
    stripes.reads.map(({ entry }) => entry),
  );
  assert.is(found.path.length, root.height);
  await rejects(blockAt(root, 250_000, options), /OutOfRange/);

  for (const [at, remove] of [
    [0, 1],
    [99_999, 0],
    [1000, 200_000],
    [250_000, 0],
  ]) {
    stripes.puts.length = stripes.reads.length = 0;
    const spliced = await splice(root, at, remove, [block('new')], options);
    assert.ok(stripes.puts.length <= 2 * root.height, `wrote ${stripes.puts.length}`);
    assert.ok(stripes.reads.length <= 3 * root.height, `read ${stripes.reads.length}`);
    assert.is(spliced.blocks, 250_001 - remove);
    assert.equal((await blockAt(spliced, at, options)).entry, block('new'));
  }
});

for (const [kind, name] of [
  ['always', '0'.repeat(64)],
  ['never', '1'.padStart(64, '0')],
]) {
  test(`equal entries that ${kind} end a node give a shallow tree and cheap splices`, async () => {
    const { options, stripes, blocksOf } = setup(COPIES);
    const entries = Array(20_000).fill(block(0, name));
    const root = await build(entries, options);
    assert.ok(root.height <= 5);
    const spliced = await splice(root, 700, 0, [block('new')], options);
    assert.ok(stripes.reads.length <= 6 * root.height, `read ${stripes.reads.length}`);
    assert.equal(await blocksOf(spliced), entries.toSpliced(700, 0, block('new')));
  });
}

test('a walk leaves out what is skipped, without reading it', async () => {
  const { options, stripes } = setup(COPIES);
  const root = await build(blocks(300), options);
  const [skipped, ...others] = await childrenOf(root, options);
  stripes.reads.length = 0;
  const skip = (node: Entry) => node.shards[0] === skipped.shards[0];
  const seen = [];
  for await (const entry of walkIndex(root, { ...options, skip })) seen.push(entry);
  assert.equal(
    seen.filter((entry) => entry.height > 0),
    [root, ...others],
  );
  assert.equal(
    seen.filter((entry) => entry.height === 0),
    blocks(300).slice(skipped.blocks),
  );
  assert.is(stripes.reads.length, 1 + others.length);
});

test('a node is checked against its name, its ranks and the size limit', async () => {
  const { options, stripes } = setup(COPIES);
  const root = await build(blocks(5), options);
  await rejects(childrenOf({ ...root, blocks: 6 }, options), /MalformedIndex.*ranks/);
  await rejects(childrenOf({ ...root, shardSize: 2 ** 30 }, options), /MalformedIndex.*larger/);
  stripes.damage(root, 0, 30);
  assert.equal(await childrenOf(root, options), blocks(5));
  assert.equal(stripes.reported, [{ entry: root, column: 0 }]);
  stripes.damage(root, 1, 30);
  await rejects(childrenOf(root, options), /Unreadable.*peer-0: sent damaged.*peer-1: sent/);
});

test.run();
