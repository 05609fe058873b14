import * as assert from 'uvu/assert';
import { seededBytes } from '../content/testing/bytes.js';
import { blockAt } from '../index/walk.js';
import { suite } from '../testing/suite.js';
import { openSampler } from './sample.js';
import { TestFile, audit, guiltyIn, signal } from './testing/store.js';

const test = suite('sampling');
const CODE = { dataShards: 2, parityShards: 1 };
const onPeer = ({ column }) => column === 1;

async function assertRanks(file, samples) {
  const { root, reader } = file.versions.at(-1);
  for (const { shard } of samples.filter((each) => each.shard.rank !== undefined)) {
    assert.is((await blockAt(root, shard.rank, { reader, signal })).entry.shards[1], shard.name);
  }
}

test('a listed file gives 16 different parts, at their ranks in the current version', async () => {
  const file = await TestFile.of('Merkle', CODE, 200_000);
  await file.edit(0, 0, seededBytes(5000, 'shifts every rank'));
  const current = new Set((await file.shards(file.versions.slice(1))).map(({ name }) => name));
  const sample = await openSampler(file.versions, signal);
  const samples = await sample(
    (shard) => onPeer(shard) && current.has(shard.name),
    () => 3,
  )();
  assert.is(new Set(samples.map(({ shard, index }) => `${shard.name}/${index}`)).size, 16);
  await assertRanks(file, samples);
  assert.equal(
    await sample(
      () => false,
      () => 3,
    )(),
    [],
  );
});

test('a large index is entered by random paths, evenly by bytes, index nodes included', async () => {
  const file = await TestFile.of('Merkle', CODE, 700_000, { min: 256, mean: 512, max: 1024 });
  const { root, reader } = file.versions[0];
  assert.ok(root.blocks > 1024);
  const sample = await openSampler(file.versions, signal);
  const samples = [];
  for (let i = 0; i < 250; i++) samples.push(...(await sample(onPeer, () => 1000)()));
  await assertRanks(file, samples.slice(0, 32));

  const blocks = samples.filter(({ shard }) => shard.rank !== undefined);
  const middle = await blockAt(root, root.blocks >> 1, { reader, signal });
  const early = blocks.filter(({ shard }) => shard.rank < middle.rank).length / blocks.length;
  assert.ok(Math.abs(early - middle.offset / root.bytes) < 0.06, `${early} fell in the first half`);
  assert.ok(blocks.length < samples.length);
  assert.equal(guiltyIn(await audit('Merkle', file, 1)), []);
});

test('Merkle covers the annexes too', async () => {
  const file = await TestFile.of('HashChallenge', CODE, 400);
  file.heldBy('peer-2').delete(file.annexes[0].root.shards[2]);
  assert.equal(guiltyIn(await audit('Merkle', file, 1)), ['peer-2']);
});

test.run();
