import { readFileSync } from 'node:fs';
import * as assert from 'uvu/assert';
import { suite } from '../testing/suite.js';
import { seat, successorAndBackers } from './successors.js';

const test = suite("the paper's rule");
const example = JSON.parse(
  readFileSync(new URL('testing/node-table.json', import.meta.url), 'utf8'),
);
const names = Object.keys(example.weights);
const weights = Object.values(example.weights);

function entryOf(seats, id) {
  const slots = successorAndBackers(seats, parseInt(id, 2), 2);
  const [successor, backer] = slots.map((slot) => slot.toString(2).padStart(example.bits, '0'));
  return { id, successor, backer };
}

test('reproduces the worked example', () => {
  const seats = seat(weights);
  assert.is(seats.length, example.rows.length);
  for (const { n, peer, ...entry } of example.rows) {
    assert.is(names[seats[parseInt(entry.id, 2)]] ?? null, peer, `node ${n}`);
    assert.equal(entryOf(seats, entry.id), entry);
  }
});

test("seats the example's next peer", () => {
  const seats = seat([...weights, 1]);
  const { n, ...entry } = example.nextJoin;
  assert.is(seats[parseInt(entry.id, 2)], weights.length, `node ${n}`);
  assert.equal(entryOf(seats, entry.id), entry);
});

test('gives every ID a trailing 0 when slots run out', () => {
  assert.equal(seat([2, 1, 1]), [0, 1, 0, 2]);
  assert.equal(seat([2, 1, 1, 1]), [0, 3, 1, undefined, 0, undefined, 2, undefined]);
});

test.run();
