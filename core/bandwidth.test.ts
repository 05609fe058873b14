import * as assert from 'uvu/assert';
import { bandwidthDelays } from './bandwidth.js';
import { suite } from './testing/suite.js';

const test = suite('bandwidth');

test('bytes are paid for in time, and a long rest buys only a short burst', () => {
  let now = 0;
  const delayFor = bandwidthDelays(1000, () => now);
  assert.equal([delayFor(500), delayFor(500)], [500, 1000]);
  now = 1200;
  assert.is(delayFor(500), 300);
  now = 60_000;
  assert.equal([delayFor(1000), delayFor(1000)], [0, 1000]);
  assert.is(bandwidthDelays(Infinity, () => now)(2 ** 40), 0);
});

test.run();
