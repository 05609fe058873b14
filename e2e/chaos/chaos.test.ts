import { rmSync } from 'node:fs';
import * as assert from 'uvu/assert';
import { suite } from '../../core/testing/suite.js';
import { plant } from './plant.js';
import { DIST, runSeeds } from './seeds.js';

const test = suite('the fault run', { timeoutMs: 400_000 });

async function runSeed({ defer }, seed, options) {
  for await (const outcome of runSeeds([seed], options)) {
    if (outcome.failure) defer(() => rmSync(outcome.failure.dir, { recursive: true }));
    return outcome;
  }
}

test('a seed with every kind of fault passes', async (t) => {
  const { failure, log, tally } = await runSeed(t, 550, { steps: 20 });
  assert.not.ok(failure, `${log}\n${failure?.message}`);
  for (const what of ['kill', 'stop', 'cut', 'wipe', 'ring changes']) assert.ok(tally[what], what);
});

for (const [bug, verdict] of [
  ['drops-versions', /no order of the calls on s1-b explains/],
  ['leaves-garbage', /is at rest, with\ngarbage p\d/],
]) {
  test(`catches a build that ${bug.replace('-', ' ')}`, async (t) => {
    const dist = t.tempDir();
    plant(bug, DIST, dist);
    const { failure } = await runSeed(t, 1, { steps: 0, dist });
    assert.match(failure?.message ?? 'it passed', verdict);
  });
}

test.run();
