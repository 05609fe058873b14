// The fault run. docs/testing.md says what it does and what it checks.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Command, InvalidArgumentError, Option } from 'commander';
import { positiveInteger } from '../../cli/command.js';
import { BUGS, plant } from './plant.js';
import { DIST, runSeeds } from './seeds.js';
import type { Tally } from './trial.js';

const options = new Command('npm run chaos --')
  .option('--seed, --seeds <N or A-B>', 'the seed or seeds to run', parseSeeds, [1, 1])
  .option('--steps <count>', 'requests, ring changes and faults in each seed', positiveInteger, 24)
  .option('--parallel <count>', 'how many stores run at once', positiveInteger, 1)
  .option('--dist <folder>', 'the build to run', DIST)
  .addOption(new Option('--plant <bug>', 'run a copy with this bug').choices(Object.keys(BUGS)))
  .option('--verbose', 'print the log of a seed that passes, too')
  .parse()
  .opts<{
    seeds: [number, number];
    steps: number;
    parallel: number;
    dist: string;
    plant?: string;
    verbose?: true;
  }>();

function parseSeeds(text: string): [number, number] {
  const [, first, last = first] = /^(\d{1,9})(?:-(\d{1,9}))?$/.exec(text) ?? [];
  if (Number(first) <= Number(last)) return [Number(first), Number(last)];
  throw new InvalidArgumentError('Write it like 7 or 1-200.');
}

if (options.plant) {
  const copy = mkdtempSync(join(tmpdir(), 'ringvault-planted-'));
  process.on('exit', () => rmSync(copy, { recursive: true }));
  plant(options.plant, options.dist, copy);
  options.dist = copy;
}

let [next, last] = options.seeds;
const total: Tally = {};
const failed: number[] = [];

function* unclaimed(): Generator<number> {
  while (next <= last) yield next++;
}

async function lane(): Promise<void> {
  for await (const { seed, seconds, tally, log, failure } of runSeeds(unclaimed(), options)) {
    for (const [what, count] of Object.entries(tally)) total[what] = (total[what] ?? 0) + count;
    if (failure || options.verbose) console.log(log);
    if (failure) {
      failed.push(seed);
      console.log(`seed ${seed} FAILED: ${failure.message}`);
      console.log(`Its store is kept in ${failure.dir}. To run its steps again:`);
      console.log(`  npm run chaos -- --seed ${seed} --steps ${options.steps}`);
    } else console.log(`seed ${seed} passed in ${seconds.toFixed(0)} s`);
  }
}

// Ctrl-C reaches the stores' processes too, so the seeds in progress could not be judged.
process.once('SIGINT', () => process.exit(130));
process.once('SIGTERM', () => {
  console.log('Ending after the seeds in progress.');
  last = next - 1;
  process.once('SIGTERM', () => process.exit(143));
});
await Promise.all(Array.from({ length: options.parallel }, lane));

const counts = Object.entries(total).map(([what, count]) => `${what}: ${count}`);
console.log(counts.sort().join(', '));
const passed = next - options.seeds[0] - failed.length;
console.log(`seeds passed: ${passed}, failed: ${failed.join(', ') || 'none'}`);
process.exit(failed.length ? 1 : 0);
