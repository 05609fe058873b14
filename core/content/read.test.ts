import fc from 'fast-check';
import * as assert from 'uvu/assert';
import { rejects, suite, until } from '../testing/suite.js';
import { readContent } from './read.js';
import { seededBytes } from './testing/bytes.js';
import { assertPoolIdle, assertSameBytes, setup } from './testing/setup.js';

const test = suite('reading content');
const bytes = seededBytes(6000);
const BLINDED = { dataShards: 4, parityShards: 2, blindingKey: seededBytes(32) };

test('a range fetches only the blocks that it touches', async () => {
  const { write, read, blocksOf, takeBlockReads } = setup();
  const long = seededBytes(100_000);
  const root = await write(long);
  let size = 0;
  const spans = (await blocksOf(root)).map((b) => ({ ...b, from: size, to: (size += b.bytes) }));
  const starts = fc.oneof(fc.nat(size), fc.constantFrom(...spans.map(({ to }) => to)));
  const property = fc.asyncProperty(starts, fc.nat(3000), async (start, length) => {
    const end = Math.min(start + length, size);
    assertSameBytes(await read(root, start, end), long.subarray(start, end));
    const touched = spans.filter(({ from, to }) => Math.max(from, start) < Math.min(to, end));
    assert.equal(
      takeBlockReads(),
      touched.map(({ digest }) => digest),
    );
  });
  await fc.assert(property, { seed: 1 });
  await rejects(read(root, 5, size + 1), /OutOfRange.*0 to 100000/);
  await rejects(read(root, 0.5), /OutOfRange/);
});

test('any two of six peers may be gone or lying, and only liars are reported', async () => {
  for (let gone = 0; gone < 6; gone++) {
    for (let other = 0; other < 6; other++) {
      if (other === gone) continue;
      const { write, read, stripes, blocksOf } = setup(BLINDED);
      const root = await write(bytes);
      stripes.offline.add(gone);
      for (const block of await blocksOf(root)) stripes.damage(block, other, gone % 2 ? -1 : 0);
      assertSameBytes(await read(root), bytes);
      const asked = stripes.reads.filter(({ entry, column }) => !entry.height && column === other);
      assert.is(stripes.reported.length, asked.length);
      assert.ok(stripes.reported.every(({ column }) => column === other));
      stripes.offline.add(other);
      assertSameBytes(await read(root), bytes);
    }
  }
});

test('with one more gone, the error names each peer and no wrong byte is handed out', async () => {
  const { write, stripes, blocksOf, options, code } = setup();
  const root = await write(bytes);
  const blocks = await blocksOf(root);
  stripes.offline.add(1).add(5);
  stripes.damage(blocks[1], 2);
  const chunks = [];
  await rejects(
    readContent({ root, code }, options, async (chunk) => void chunks.push(Buffer.from(chunk))),
    /^Unreadable.*peer-1: offline; .*peer-2: sent damaged bytes; .*peer-5: offline/,
  );
  assertSameBytes(Buffer.concat(chunks), bytes.subarray(0, blocks[0].bytes));
  assertPoolIdle();
});

test('sources may come in any order, and a column more than once', async () => {
  const { write, stripes, options, code } = setup();
  const root = await write(bytes);
  stripes.offline.add(0).add(3);
  const broken = { peer: 'old', read: () => Promise.reject(new Error('gone')) };
  const property = fc.asyncProperty(
    fc.shuffledSubarray([...Array(12).keys()], { minLength: 12 }),
    async (order) => {
      const sources = (entry) => {
        const all = stripes.sources(entry).flatMap((source) => [source, { ...source, ...broken }]);
        return order.map((index) => all[index]);
      };
      const chunks = [];
      await readContent({ root, code }, { ...options, reader: { sources } }, async (chunk) => {
        chunks.push(Buffer.from(chunk));
      });
      assertSameBytes(Buffer.concat(chunks), bytes);
    },
  );
  await fc.assert(property, { seed: 1, numRuns: 30 });
});

for (const code of [BLINDED, { dataShards: 1, parityShards: 1 }]) {
  test(`a stalled peer is passed over and remembered (${code.dataShards} data)`, async () => {
    const { write, read, stripes } = setup(code);
    const root = await write(bytes);
    stripes.stalled.add(0);
    assertSameBytes(await read(root), bytes);
    stripes.reads.length = 0;
    assertSameBytes(await read(root), bytes);
    assert.not.ok(stripes.reads.some(({ column }) => column === 0));
    assert.equal(stripes.reported, []);
  });
}

test('a peer that was given up as slow is asked again when it is the last hope', async () => {
  const { write, read, stripes } = setup({ dataShards: 2, parityShards: 1 });
  const root = await write(bytes.subarray(0, 100));
  stripes.stalled.add(0);
  stripes.offline.add(2);
  const reading = read(root);
  await until('it has been asked', () => stripes.reads.length > 0);
  stripes.stalled.clear();
  assertSameBytes(await reading, bytes.subarray(0, 100));
  assert.equal(stripes.reads.map(({ column }) => column).sort(), [0, 0, 1, 2]);
});

test('a wrong key or code blames no peer', async () => {
  const { write, stripes, options, code } = setup();
  const root = await write(bytes);
  const sink = async () => assert.unreachable();
  const key = seededBytes(32, 'wrong');
  await rejects(readContent({ root, code }, { ...options, key }, sink), /WrongKey/);
  const otherCode = { dataShards: 3, parityShards: 2 };
  await rejects(readContent({ root, code: otherCode }, options, sink), /WrongCode/);
  assert.equal(stripes.reported, []);
  assertPoolIdle();
});

test.run();
