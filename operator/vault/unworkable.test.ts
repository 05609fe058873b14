import * as assert from 'uvu/assert';
import { suite } from '../../core/testing/suite.js';
import { requireTable } from './unworkable.js';

const test = suite('redundancies that cannot work');
const layout = (peers, widths) => ({
  members: new Map(Array.from({ length: peers }, (_, i) => [i, {}])),
  tables: new Map(widths.map((width) => [width, {}])),
});

test('a stripe needs its peers, and room in the node table', () => {
  const shape = { dataShards: 4, parityShards: 2 };
  requireTable(shape, layout(6, [20, 22]));
  requireTable(shape, layout(6, [6, 20, 24]));
  assert.throws(() => requireTable(shape, undefined), /4\+2 needs 6 peers, and the ring has 0/);
  assert.throws(() => requireTable(shape, layout(30, [20, 23])), /add up to 48.*20, 23/);
});

test.run();
