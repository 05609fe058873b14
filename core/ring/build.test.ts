import fc from 'fast-check';
import * as assert from 'uvu/assert';
import { suite } from '../testing/suite.js';
import { buildTable } from './build.js';
import { movesBetween } from './moves.js';
import { cellOf, doubledTo, rowAt, rowOf } from './table.js';
import { checkTable, histories, play } from './testing/histories.js';
import { equalMembers, members } from './testing/members.js';
import { isCheapest, rowsOf, zoneLimits } from './testing/optimum.js';

const test = suite('node table');

for (const [limits, numRuns] of [
  [{ peers: [3, 8], maxWeight: 10, maxWidth: 8, changes: 5 }, 12],
  [{ peers: [9, 100], maxWeight: 2, maxWidth: 6, changes: 4 }, 5],
]) {
  test(`${limits.peers.join(' to ')} peers keep their shares by the fewest moves`, () => {
    const property = fc.property(histories(limits), (history) => {
      const { members, table } = play(history).at(-1);
      assert.equal(buildTable(members.toReversed(), table.width, table), table);
    });
    fc.assert(property, { seed: 1, numRuns, endOnFailure: true });
  });
}

test('the yardstick tells a needless move from a forced one', () => {
  const rows = (text) => text.split(' ').map((row) => [...row]);
  const quotas = new Map([...'abcd'].map((name) => [name, { least: 1, most: 1 }]));
  const isBest = (ring) =>
    isCheapest(rows('ab cd'), rows('ac bd'), quotas, zoneLimits(members(ring), 2));
  assert.equal(['a b c d', 'a@x b@x c@y d@y'].map(isBest), [false, true]);
});

test("starts from the paper's rows", () => {
  const table = buildTable(members('a b c d'), 2);
  const holders = ['0000', '4000', '8000', 'ffff'].map((hash) =>
    rowOf(table, hash).sort().join(''),
  );
  assert.equal(holders, ['ad', 'ac', 'bc', 'bd']);
});

test("does not depend on the members' order", () => {
  const ring = members('a:3@x b@x c:2@y d e:7 f@y');
  assert.equal(buildTable(ring.toReversed(), 3), buildTable(ring, 3));
});

test('a tenth peer receives a tenth, and nothing else moves', () => {
  const nine = buildTable(equalMembers(9), 6);
  const { fraction, peers } = movesBetween(nine, buildTable(equalMembers(10), 6, nine));
  assert.ok(Math.abs(fraction - 0.1) < 0.001);
  for (const peer of peers) {
    assert.is(peer.in, peer.name === 'peer-10' ? fraction : 0);
    assert.ok(Math.abs(peer.out - (peer.name === 'peer-10' ? 0 : 1 / 90)) < 0.001);
  }
});

test('survives the replacement of every peer', () => {
  const [before, ring] = [buildTable(members('a b c'), 3), members('d e f g')];
  const after = buildTable(ring, 3, before);
  checkTable(after, ring);
  assert.is(movesBetween(before, after).fraction, 1);
});

test('keeps peers spread over the data columns while the ring grows and shrinks', () => {
  let table;
  for (const size of [6, 7, 8, 9, 10, 11, 12, 20, 12, 11, 10, 9, 8, 7, 6]) {
    table = buildTable(equalMembers(size), 6, table);
    const data = rowsOf(table).flatMap((row) => row.slice(0, 4));
    for (const peer of table.peers) {
      const load = (data.filter((name) => name === peer).length * size) / data.length;
      assert.ok(Math.abs(load - 1) < 0.15, `${peer} of ${size} serves ${load} of its reads`);
    }
  }
});

test('doubles as shares get small, which moves nothing, and never halves', () => {
  const small = buildTable(equalMembers(16), 1);
  const large = buildTable(equalMembers(17), 1, small);
  assert.equal([small.bits, large.bits, buildTable(equalMembers(3), 1, large).bits], [10, 11, 11]);
  assert.equal(
    [members('a b:30'), members('a b:100 c:100 d:100')].map((ring) => buildTable(ring, 1).bits),
    [11, 14],
  );

  const doubled = doubledTo(large, 14);
  assert.is(movesBetween(large, doubled).fraction, 0);
  for (let prefix = 0x1000; prefix <= 0xffff; prefix += 97) {
    assert.equal(rowOf(doubled, prefix.toString(16)), rowOf(large, prefix.toString(16)));
  }
});

test("finds a row by the hash's first bits", () => {
  const table = buildTable(equalMembers(9), 4);
  assert.equal(rowOf(table, 'abcd'.padEnd(64, '0')), rowAt(table, 0b1010_1011_11));
  rowOf(table, 'abcd').forEach((peer, column) => assert.is(cellOf(table, 'abcd', column), peer));
  for (const bad of ['', 'abc', '12g4', '-123'])
    assert.throws(() => rowOf(table, bad), /hex digits/);
});

test('works at the limits', () => {
  for (const [size, width] of [
    [1, 1],
    [24, 24],
    [256, 24],
  ]) {
    checkTable(buildTable(equalMembers(size), width), equalMembers(size));
  }
});

test('refuses what it cannot place', () => {
  for (const [ring, width, message] of [
    [[], 1, /the ring has 0; add peers/],
    [members('a b'), 3, /the ring has 2; add peers/],
    [equalMembers(257), 3, /at most 256 peers/],
    [equalMembers(30), 25, /1 to 24 shards/],
    [members('a'), 0, /1 to 24 shards/],
    [members('a a'), 1, /"a" is listed twice/],
    [members('é'.repeat(127)), 1, /1 to 253 bytes/],
    ...[0, 101, 1.5, NaN].map((weight) => [members(`a:${weight}`), 1, /from 1 to 100/]),
  ]) {
    assert.throws(() => buildTable(ring, width), message);
  }
  const [narrow, wide] = [1, 2].map((width) => buildTable(members('a b'), width));
  assert.throws(() => buildTable(members('a b'), 2, narrow), /cannot follow/);
  assert.throws(() => movesBetween(narrow, wide), /cannot be compared/);
});

test.run();
