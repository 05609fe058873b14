import * as assert from 'uvu/assert';
import { suite } from '../testing/suite.js';
import { buildTable } from './build.js';
import { feasibleCellsPerRow, sharesOf } from './shares.js';
import { members } from './testing/members.js';

const test = suite('shares');
const rounded = (value) => Number(value.toFixed(9));

for (const [title, ring, width, expected] of [
  ['follow weight', 'a:2 b c d', 2, [0.8, 0.4, 0.4, 0.4]],
  ['stop at one cell in each row', 'a:100 b:3 c', 2, [1, 0.75, 0.25]],
  ['ignore weight when all are in every row', 'a:100 b c', 3, [1, 1, 1]],
  ["stop at a zone's maximum", 'a:9@x b:3@x c@y d@z', 2, [0.75, 0.25, 0.5, 0.5]],
  [
    "rise to a zone's minimum",
    'a:9@x b:9@x c:9@y d:9@y e@z f:3@z',
    4,
    [0.75, 0.75, 0.75, 0.75, 0.25, 0.75],
  ],
  ['are not limited by a single zone', 'a:2@x b@x c@x d@x', 2, [0.8, 0.4, 0.4, 0.4]],
  [
    'count each peer without a zone as one',
    'a@x b@x c@x d@x e f',
    2,
    [0.25, 0.25, 0.25, 0.25, 0.5, 0.5],
  ],
]) {
  test(`feasible shares ${title}`, () => {
    assert.equal(feasibleCellsPerRow(members(ring), width).map(rounded), expected);
  });
}

test('sets what a table gives against what is due', () => {
  const shares = sharesOf(buildTable(members('a b'), 2), members('c:6 a b'));
  assert.equal(
    shares.map(({ name, share, feasibleShare, weightShare }) => [
      name,
      share,
      rounded(feasibleShare),
      weightShare,
    ]),
    [
      ['c', 0, 0.5, 0.75],
      ['a', 0.5, 0.25, 0.125],
      ['b', 0.5, 0.25, 0.125],
    ],
  );
});

test.run();
