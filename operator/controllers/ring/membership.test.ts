import fc from 'fast-check';
import * as assert from 'uvu/assert';
import { suite } from '../../../core/testing/suite.js';
import { chooseMembers } from './membership.js';

const test = suite('who is in the ring');
const peer = (name, state) => ({ name, weight: 1, store: name, leaving: false, ...state });

function choose(present, states, width) {
  const candidates = [...new Set([...present, ...Object.keys(states)])].map((name) =>
    peer(name, states[name]),
  );
  const { members, manyAway } = chooseMembers(
    new Map([...present].map((name) => [name, peer(name)])),
    candidates,
    { width, graceMs: 100 },
  );
  return [members.map(({ name }) => name).join(''), ...(manyAway ? [manyAway.join('')] : [])];
}

const CASES = {
  'a peer joins once it answers': ['ab', { c: {}, d: { awayMs: 0 } }, 2, ['abc']],
  'one disk counts once': ['bc', { a: { store: 'b' } }, 2, ['bc']],
  'a peer is waited for during the grace period': ['abcd', { a: { awayMs: 99 } }, 2, ['abcd']],
  'and is left out after it': ['abcd', { a: { awayMs: 100 } }, 2, ['bcd']],
  'unless the widest stripe needs it': ['abcd', { a: { awayMs: 100 } }, 4, ['abcd']],
  'many away at once all stay': [
    'abcde',
    { a: { awayMs: 500 }, b: { awayMs: 1 } },
    2,
    ['abcde', 'ab'],
  ],
  'a deleted one does not count as away': [
    'abcde',
    { a: { awayMs: 500 }, b: { awayMs: 1, leaving: true } },
    2,
    ['cde'],
  ],
  'a lost peer goes before a drained one': [
    'abcd',
    { a: { leaving: true }, d: { awayMs: 100 } },
    3,
    ['abc'],
  ],
  'a newcomer lets a drain go ahead': ['ab', { a: { leaving: true }, c: {} }, 2, ['bc']],
};
for (const [title, [present, states, width, expected]] of Object.entries(CASES)) {
  test(title, () => assert.equal(choose(present, states, width), expected));
}

test('a ring that was wide enough stays so, and comes to rest', () => {
  const state = fc.record({
    leaving: fc.boolean(),
    awayMs: fc.constantFrom(undefined, undefined, 0, 200),
  });
  const property = fc.property(
    fc.array(state, { minLength: 8, maxLength: 8 }),
    fc.nat(6),
    (all, width) => {
      const states = Object.fromEntries(all.map((each, i) => ['abcdefgh'[i], each]));
      const [once] = choose('abcdef', states, width);
      const [twice] = choose(once, states, width);
      assert.ok(once.length >= width);
      assert.is(choose(twice, states, width)[0], twice);
    },
  );
  fc.assert(property, { seed: 1, numRuns: 500 });
});

test.run();
