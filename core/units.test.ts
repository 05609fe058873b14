import * as assert from 'uvu/assert';
import { suite } from './testing/suite.js';
import { formatSize, parseDuration, parseSize } from './units.js';

const test = suite('units');

test('reads durations', () => {
  assert.equal(['250ms', '1h30m', '7d'].map(parseDuration), [250, 5_400_000, 604_800_000]);
  for (const bad of ['', '10', '-1s', '1 h', '1w'])
    assert.throws(() => parseDuration(bad), /like 90s/);
});

test('reads and prints sizes', () => {
  assert.equal(['0', '1.5Ki', '2M'].map(parseSize), [0, 1536, 2_000_000]);
  for (const bad of ['', '-1', '1GB', '9Pi']) assert.throws(() => parseSize(bad), /not a size/);
  assert.equal([0, 1023, 1536, 2 ** 30].map(formatSize), ['0 B', '1023 B', '1.5 KiB', '1.0 GiB']);
});

test.run();
