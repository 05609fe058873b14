import fc from 'fast-check';
import * as assert from 'uvu/assert';
import type { Entry } from '../block/stripe.js';
import { rejects, suite } from '../testing/suite.js';
import { editContent } from './edit.js';
import { inPieces, seededBytes } from './testing/bytes.js';
import { assertPoolIdle, assertSameBytes, setup, SMALL } from './testing/setup.js';

const test = suite('editing content');

function editing() {
  const file = setup();
  const edit = (root: Entry, at: number, remove: number, insert = Buffer.alloc(0)) =>
    editContent({ root, code: file.code }, { at, remove, insert: inPieces(insert) }, file.options);
  return { ...file, edit };
}

test('random edits agree with a plain buffer, and keep every block within bounds', async () => {
  const length = fc.oneof(fc.constant(0), fc.nat(20), fc.nat(5000));
  const edits = fc.record({ at: fc.nat(), snap: fc.boolean(), remove: length, add: length });
  const property = fc.asyncProperty(
    fc.constantFrom(0, 1, 1024, 8000, 40_000),
    fc.constantFrom(seededBytes, (size: number) => Buffer.alloc(size)),
    fc.array(edits, { minLength: 1, maxLength: 6 }),
    async (size, make, steps) => {
      const { write, read, edit, blocksOf } = editing();
      let bytes = make(size);
      let root = await write(bytes);
      for (const step of steps) {
        const before = (await blocksOf(root)).slice(0, step.at % (root.blocks + 1));
        const edge = before.reduce((sum, block) => sum + block.bytes, 0);
        const at = step.snap ? edge : step.at % (bytes.length + 1);
        const remove = Math.min(step.remove, bytes.length - at);
        const insert = make(step.add, step.at);
        root = await edit(root, at, remove, insert);
        bytes = Buffer.concat([bytes.subarray(0, at), insert, bytes.subarray(at + remove)]);
        assertSameBytes(await read(root), bytes);
        const sizes = (await blocksOf(root)).map((block) => block.bytes);
        assert.ok(sizes.slice(0, -1).every((each) => each >= SMALL.min && each <= SMALL.max));
        assert.is(root.height === 0, root.blocks === 1);
      }
    },
  );
  await fc.assert(property, { seed: 1, numRuns: 50 });
  assertPoolIdle();
});

test('an edit touches only the blocks at its ends, even among equal blocks', async () => {
  for (const bytes of [seededBytes(200_000), Buffer.alloc(200_000)]) {
    const { write, edit, stripes } = editing();
    const root = await write(bytes);
    for (const remove of [0, 150_000]) {
      stripes.puts.length = stripes.reads.length = 0;
      await edit(root, 20_000, remove, Buffer.alloc(10));
      assert.ok(stripes.reads.filter(({ entry }) => !entry.height).length <= 3 * 4);
      assert.ok(stripes.puts.filter((entry) => !entry.height).length <= 3);
    }
  }
});

test('many small appends give the same tree as one write', async () => {
  const { write, edit } = editing();
  const bytes = seededBytes(8000);
  let root = await write(Buffer.alloc(0));
  for await (const piece of inPieces(bytes, 50)) root = await edit(root, root.bytes, 0, piece);
  assert.equal(root, await write(bytes));
});

test('removing everything gives empty content, and removing more is refused', async () => {
  const { write, edit } = editing();
  const root = await write(seededBytes(8000));
  assert.equal(await edit(root, 0, 8000), await write(Buffer.alloc(0)));
  for (const [at, remove] of [
    [1, 8000],
    [8001, 0],
    [-1, 1],
    [5, -1],
  ]) {
    await rejects(edit(root, at, remove), /OutOfRange/);
  }
});

test.run();
