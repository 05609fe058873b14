import * as assert from 'uvu/assert';
import { suite } from '../testing/suite.js';
import { Ownership } from './ownership.js';

const test = suite('ownership');
const keys = Array.from({ length: 3000 }, (_, i) => `file-${i}`);

test('shares are near equal, whatever the order of the members', () => {
  const [ring, reversed] = [new Ownership(['a', 'b', 'c']), new Ownership(['c', 'b', 'a'])];
  assert.ok(keys.every((key) => ring.ownerOf(key) === reversed.ownerOf(key)));
  for (const member of ring.members) {
    const share = keys.filter((key) => ring.ownerOf(key) === member).length;
    assert.ok(share > 800 && share < 1200, `${member} has ${share}`);
  }
});

test("only a leaving member's keys change hands", () => {
  const [before, after] = [new Ownership(['a', 'b', 'c']), new Ownership(['a', 'c'])];
  for (const key of keys) {
    assert.is(before.ownerOf(key) !== after.ownerOf(key), before.ownerOf(key) === 'b');
  }
});

test('nobody owns anything on an empty ring', () => {
  assert.is(new Ownership([]).ownerOf('file'), undefined);
});

test.run();
