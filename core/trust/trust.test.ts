import fc from 'fast-check';
import * as assert from 'uvu/assert';
import { suite } from '../testing/suite.js';
import { challengesPerFile, filesPerPeriod, levelOf } from './levels.js';
import { afterCleanCycle, afterFailure, formatTrust, parseTrust } from './trust.js';

const test = suite('trust');

function stepsTo(level, trust, step) {
  for (let steps = 0; steps < 1000; steps++, trust = step(trust)) {
    if (levelOf(trust).name === level) return steps;
  }
}

test('follows each rule', () => {
  assert.equal(
    [0.95, 0.1, 0, -0.1, -0.5, -0.6].map(afterFailure),
    [0, 0, -0.1, -0.115, -0.575, -0.61],
  );
  assert.equal([0, 0.1, 0.5, -0.4, -0.102].map(afterCleanCycle), [0.1, 0.1025, 0.5025, -0.39, 0]);
});

test('failures 8, 13, 38 and 74 reach the last four levels', () => {
  const levels = ['LowMediumDistrust', 'HighMediumDistrust', 'HighDistrust', 'VeryHighDistrust'];
  assert.equal(
    levels.map((level) => stepsTo(level, 0, afterFailure)),
    [8, 13, 38, 74],
  );
});

test('383 clean cycles lead from 0.1 to the first level', () => {
  assert.is(stepsTo('VeryHighTrust', 0.1, afterCleanCycle), 383);
});

test('a level includes its upper bound, and sets the schedule', () => {
  for (const [trust, ...expected] of [
    [0.999999, 'VeryHighTrust', 15, 1],
    [0.9, 'HighTrust', 16, 2],
    [0.75, 'HighMediumTrust', 17, 3],
    [0.5, 'LowMediumTrust', 18, 4],
    [0.25, 'LowTrust', 19, 5],
    [0, 'LowDistrust', 20, 6],
    [-0.25, 'LowMediumDistrust', 25, 8],
    [-0.5, 'HighMediumDistrust', 30, 10],
    [-0.75, 'HighDistrust', 35, 12],
    [-0.9, 'VeryHighDistrust', 50, 14],
  ]) {
    assert.equal(
      [levelOf(trust).name, filesPerPeriod(trust, 100), challengesPerFile(trust)],
      expected,
    );
  }
  assert.equal(
    [0, 1, 5, 6].map((files) => filesPerPeriod(0, files)),
    [0, 1, 1, 2],
  );
});

test('any history moves the right way, stays inside (-1, 1) and survives storing', () => {
  const runs = fc.array(fc.tuple(fc.boolean(), fc.oneof(fc.nat(5), fc.nat(10_000))), {
    maxLength: 6,
  });
  const property = fc.property(runs, (history) => {
    let trust = 0;
    for (const [clean, length] of history) {
      for (let step = 0; step < length; step++) {
        const next = clean ? afterCleanCycle(trust) : afterFailure(trust);
        assert.ok(Math.abs(next) < 1 && (clean ? next >= trust : next <= trust));
        assert.is(parseTrust(formatTrust(next)), next);
        trust = next;
      }
    }
  });
  fc.assert(property, { seed: 1, numRuns: 20 });
});

test('stores plain decimals and refuses anything else', () => {
  assert.equal([0.1, -0, 1e-6, 1e-9, 0.99999999].map(formatTrust), [
    '0.1',
    '0',
    '0.000001',
    '0',
    '0.999999',
  ]);
  for (const bad of ['', '1', '-1', 'NaN', '1e-3', '0.', ' 0']) {
    assert.throws(() => parseTrust(bad), /not a trust score/);
  }
});

test.run();
