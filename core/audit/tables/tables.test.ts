import * as assert from 'uvu/assert';
import { seededBytes } from '../../content/testing/bytes.js';
import { rejects, suite } from '../../testing/suite.js';
import { readAnnex } from '../annex.js';
import { HASH_TABLES } from '../hash-challenge/scheme.js';
import { TestFile, audit, damageIn, draw, flipBit, guiltyIn } from '../testing/store.js';
import { honestly, settle, signal, visit } from '../testing/store.js';
import { supplyFor } from './supply.js';
import { openTable } from './table.js';

const test = suite('tables');
const SCHEME = 'HashChallenge';
const CODE = { dataShards: 2, parityShards: 1 };
const LARGER_BLOCKS = { min: 32_768, mean: 65_536, max: 131_072 };

const questionsIn = (challenges) =>
  challenges.map(({ requests }) => JSON.parse(Buffer.from(requests[0].body).toString()));
const saltsIn = (challenges) => [...new Set(questionsIn(challenges).map(({ salt }) => salt))];
const tableOf = (file, annex) => openTable(HASH_TABLES, file, annex, signal);

test('a cycle is 256 challenges that cover each byte of each shard once', async () => {
  const file = await TestFile.of(SCHEME, CODE, 1_000_000, LARGER_BLOCKS);
  const { layout } = await tableOf(file, file.annexes[0]);
  assert.ok(layout.chunks > 3900 && layout.chunks <= 4096, `${layout.chunks} chunks`);
  assert.is(file.annexes[0].challenges, layout.cycleLength);

  const challenges = await draw(SCHEME, [visit(file, 256)]);
  const ranges = new Map();
  questionsIn(challenges).forEach(({ shards }, i) => {
    for (const shard of shards) {
      const key = `${challenges[i].requests[0].peer}/${shard.name}`;
      ranges.set(key, [...(ranges.get(key) ?? []), ...shard.ranges]);
    }
  });
  for (const { column, name, size } of await file.shards()) {
    let end = 0;
    for (const [offset, length] of ranges.get(`peer-${column}/${name}`).sort(([a], [b]) => a - b)) {
      assert.is(offset, end);
      end += length;
    }
    assert.is(end, size);
  }
  assert.not.equal(layout.orderOf(0), layout.orderOf(1));
});

test('no challenge is used twice, by two auditors at once or across a top-up', async () => {
  const file = await TestFile.of(SCHEME, CODE, 9000);
  const { id, challenges: supply } = file.annexes[0];
  const stale = { ...file, annexes: structuredClone(file.annexes) };
  stale.annexes[0].reader = file.stripes;
  const both = await Promise.all([file, stale].map((view) => draw(SCHEME, [visit(view, 10)])));
  const before = saltsIn(both.flat());
  assert.is(before.length, 20);

  await file.prepare(SCHEME, 200);
  assert.equal(
    file.annexes.map((annex) => annex.id),
    [id],
  );
  const { challenges } = file.annexes[0];
  assert.ok(challenges >= 220 && challenges > supply);
  const rest = await draw(SCHEME, [visit(file, 1000)]);
  assert.is(new Set([...before, ...saltsIn(rest)]).size, challenges);
  assert.equal(guiltyIn(await settle(rest, honestly(file))), []);
  assert.equal(await draw(SCHEME, [visit(file, 1)]), []);
});

test('a challenge is not drawn unless its reservation was stored', async () => {
  const file = await TestFile.of(SCHEME, CODE, 400);
  file.reserve = () => Promise.reject(new Error('the API server is away'));
  await rejects(draw(SCHEME, [visit(file, 1)]), /API server/);
});

test('a top-up takes its answers from verified bytes', async () => {
  const file = await TestFile.of(SCHEME, CODE, 400);
  const { name } = (await file.shards())[0];
  await draw(SCHEME, [visit(file, 1000)]);
  file.annexes[0].used = file.annexes[0].challenges;
  flipBit(file, 'peer-0', name);
  await file.prepare(SCHEME);
  assert.equal(damageIn(await audit(SCHEME, file, 1)), [`peer-0/${name}`]);
});

test('an edit adds a table for the new shards, and reads no other block', async () => {
  const file = new TestFile(CODE);
  await file.write(seededBytes(30_000));
  await file.prepare(SCHEME, 200);
  const [first] = file.annexes;
  const old = new Set((await file.shards()).map(({ name }) => name));
  await file.edit(15_000, 10, seededBytes(20));
  file.stripes.reads.length = 0;
  await file.prepare(SCHEME, 200);

  const blocks = file.stripes.reads.filter(({ entry }) => entry.height === 0);
  assert.not.ok(blocks.some(({ entry }) => old.has(entry.shards[0])));
  assert.is(file.annexes.length, 2);
  assert.is(file.annexes[0], first);
  const added = (await tableOf(file, file.annexes[1])).header.stripes.flatMap((s) => s.shards);
  const fresh = (await file.shards()).map(({ name }) => name).filter((name) => !old.has(name));
  assert.equal(new Set(added), new Set(fresh));

  const writes = file.stripes.puts.length;
  await file.prepare(SCHEME, 200);
  assert.is(file.stripes.puts.length, writes, 'with nothing to do, it writes nothing');
});

test('many edits leave few tables, which between them cover every shard', async () => {
  const file = await TestFile.of(SCHEME, CODE, 30_000);
  for (let edit = 0; edit < 14; edit++) {
    await file.edit(2000 * edit, 0, seededBytes(10, edit));
    await file.prepare(SCHEME);
    assert.ok(file.annexes.length <= 8);
  }
  const asked = (await draw(SCHEME, [visit(file, 64)])).flatMap(({ requests }) =>
    requests[0].subjects[0].shards.map(({ name }) => name),
  );
  assert.equal(new Set(asked), new Set((await file.shards()).map(({ name }) => name)));

  await file.write(seededBytes(400, 'another content'));
  await file.collect();
  await file.prepare(SCHEME);
  assert.is(file.annexes.length, 1);
});

test('a block that was gone at a top-up, and comes back, is not blamed', async () => {
  const file = await TestFile.of(SCHEME, CODE, 9000);
  await file.edit(0, 10, seededBytes(10, 'new'));
  await file.collect();
  await file.prepare(SCHEME, 200);
  await file.write(seededBytes(9000));
  assert.equal(guiltyIn(await audit(SCHEME, file, 100)), []);
});

test('retentionYears computes whole cycles for at least 14 challenges a day', async () => {
  const file = await TestFile.of(SCHEME, CODE, 9000);
  await file.prepare(SCHEME, supplyFor(SCHEME, 1));
  const { cycleLength } = (await tableOf(file, file.annexes[0])).layout;
  assert.is(file.annexes[0].challenges, Math.ceil((14 * 366) / cycleLength) * cycleLength);
});

test('a table is ciphertext to peers, opens only with the audit key, and is remade if lost', async () => {
  const file = await TestFile.of(SCHEME, { dataShards: 1, parityShards: 1 }, 400);
  const [annex] = file.annexes;
  const stranger = { ...file, auditKey: seededBytes(32, 'guess') };
  await rejects(readAnnex(stranger, annex, { start: 0, end: 1 }, signal), /WrongKey/);
  const [held] = annex.root.shards;
  assert.not.ok(Buffer.from(file.heldBy('peer-0').get(held)).includes('"seed"'));

  for (const peer of file.peers) file.heldBy(peer).delete(held);
  await file.prepare(SCHEME);
  assert.equal(
    file.annexes.map(({ id }) => id === annex.id),
    [false],
  );
  assert.is((await audit(SCHEME, file, 1)).length, 2);
});

test.run();
