import * as assert from 'uvu/assert';
import { suite } from '../../core/testing/suite.js';
import { RankedQueue } from './ranked-queue.js';

const test = suite('ranked queue');

test('keys come by rank, then by arrival, and move only when their rank changes', () => {
  const queue = new RankedQueue();
  for (const key of 'abcd') queue.add(key, Infinity);
  queue.add('e', 1);
  queue.add('c', -1);
  queue.add('a', Infinity);
  queue.delete('b');
  assert.equal([...queue], ['c', 'e', 'a', 'd']);
});

test.run();
