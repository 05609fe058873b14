import * as assert from 'uvu/assert';
import { suite } from '../testing/suite.js';
import { LEVELS } from '../trust/levels.js';
import { chanceToMiss, mean, measureDetection, stepsToHit } from './testing/detection.js';
import { daysPerCycle, daysToDetect } from './testing/simulation.js';

const test = suite('detection');
const LOW_TRUST = 0.1;

function assertNear(actual, expected, tolerance) {
  const message = `${actual} is not within ${tolerance} of ${expected}`;
  assert.ok(Math.abs(actual - expected) <= tolerance, message);
}

/** Challenges are truly random, so five standard deviations are allowed: one failure in 10^6. */
function assertRate({ rate, expected, noticed }) {
  assertNear(rate, expected, 5 * Math.sqrt((expected * (1 - expected)) / noticed.length));
}

test('the closed forms give the known values', () => {
  assertNear(chanceToMiss(4096, 1, 16), 255 / 256, 1e-12);
  assertNear(chanceToMiss(10, 2, 3), 7 / 15, 1e-12);
  assertNear(stepsToHit(4096, 1, 16), 257 / 2, 1e-9);
});

test('Merkle finds damage as often as sampling without replacement predicts', async () => {
  assertRate(await measureDetection('Merkle', 8, 500));
});

test('BLS does too', async () => {
  assertRate(await measureDetection('BLS', 3, 100));
});

for (const scheme of ['HashChallenge', 'ParityToken']) {
  test(`${scheme} does too, finds it in every cycle, and as early as predicted`, async () => {
    const measured = await measureDetection(scheme, 4, 1500);
    const { noticed, cycleLength, total } = measured;
    assertRate(measured);
    const waits = Array.from({ length: Math.floor(noticed.length / cycleLength) }, (_, cycle) => {
      return noticed.slice(cycle * cycleLength, (cycle + 1) * cycleLength).indexOf(true) + 1;
    });
    assert.not.ok(waits.includes(0));
    const expected = stepsToHit(total, 4, 16);
    assertNear(mean(waits), expected, (5 * expected) / Math.sqrt(waits.length));
  });
}

test('on the real schedule, days to detect follow the closed form', () => {
  for (const damaged of [1, 2, 41]) {
    const visits = stepsToHit(4096, damaged, 5 * 16);
    const run = { trust: LOW_TRUST, damaged, runs: 600 };
    assertNear(daysToDetect({ ...run, files: 1 }) / visits, 1, 0.1);
    assertNear(daysToDetect({ ...run, files: 100 }) / (visits / 0.19), 1, 0.1);
  }
});

test('on the real schedule, a cycle takes the days that its level of trust allows', () => {
  for (const { above, percentOfFiles, challengesPerFile } of LEVELS) {
    const { table, clean } = daysPerCycle({ trust: above + 0.01, files: 100 });
    const challengesPerDay = percentOfFiles * challengesPerFile;
    assertNear(table / ((100 * 256) / challengesPerDay), 1, 0.05);
    assertNear(clean / (256 / challengesPerDay), 1, 0.1);
  }
});

test.run();
