import fc from 'fast-check';
import * as assert from 'uvu/assert';
import { shardAt } from '../block/stripe.js';
import { shardName } from '../shard/merkle.js';
import { rejects, suite } from '../testing/suite.js';
import { withShards } from './shards.js';
import { seededBytes } from './testing/bytes.js';
import { assertPoolIdle, setup } from './testing/setup.js';

const test = suite('shards of a stripe');
const BLINDED = { dataShards: 4, parityShards: 2, blindingKey: seededBytes(32) };
const COLUMNS = [0, 1, 2, 3, 4, 5];

async function assertShards({ code, stripes, stop }, entry, columns: number[]): Promise<void> {
  let names;
  await withShards(entry, code, columns, { reader: stripes, signal: stop.signal }, async (got) => {
    names = got.map(shardName);
  });
  assert.equal(
    names,
    columns.map((column) => shardAt(entry, column)),
  );
}

test('a shard that somebody has is copied with one read', async () => {
  const file = setup(BLINDED);
  const entry = await file.write(seededBytes(250));
  await assertShards(file, entry, [5]);
  assert.equal(file.stripes.reads, [{ entry, column: 5 }]);
});

test('lost and damaged shards are rebuilt, and no column is read twice', async () => {
  const property = fc.asyncProperty(
    fc.shuffledSubarray(COLUMNS),
    fc.shuffledSubarray(COLUMNS, { minLength: 2, maxLength: 2 }),
    async (wanted, [lost, damaged]) => {
      const file = setup(BLINDED);
      const entry = await file.write(seededBytes(250));
      file.stripes.columns[lost].clear();
      file.stripes.damage(entry, damaged);
      await assertShards(file, entry, wanted);
      const read = file.stripes.reads.map(({ column }) => column);
      assert.is(new Set(read).size, read.length);
      assert.equal(
        file.stripes.reported,
        read.includes(damaged) ? [{ entry, column: damaged }] : [],
      );
    },
  );
  await fc.assert(property, { seed: 1, numRuns: 150 });
  assertPoolIdle();
});

test('a stalled holder is rebuilt around', async () => {
  const file = setup(BLINDED);
  const entry = await file.write(seededBytes(250));
  file.stripes.stalled.add(1);
  await assertShards(file, entry, [1]);
  await assertShards(file, entry, COLUMNS);
});

test('copies and index nodes come from any column', async () => {
  const file = setup({ dataShards: 1, parityShards: 2 });
  const root = await file.write(seededBytes(3000));
  const [block] = await file.blocksOf(root);
  file.stripes.offline.add(0);
  for (const entry of [root, block]) {
    file.stripes.damage(entry, 1);
    await assertShards(file, entry, [0, 1]);
  }
});

test('nothing is lent that cannot be verified', async () => {
  const file = setup(BLINDED);
  const entry = await file.write(seededBytes(250));
  file.stripes.offline.add(0);
  const code = { ...BLINDED, blindingKey: seededBytes(32, 'wrong') };
  await rejects(assertShards({ ...file, code }, entry, [0]), /WrongCode/);
  file.stripes.offline.add(2).add(4);
  await rejects(assertShards(file, entry, [0]), /Unreadable.*peer-0.*peer-2.*peer-4/);
  assertPoolIdle();
});

test.run();
