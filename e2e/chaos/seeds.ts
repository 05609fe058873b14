import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { messageOf } from '../../core/errors.js';
import { Rig } from './rig.js';
import { Trial, type Tally } from './trial.js';

export const DIST = fileURLToPath(new URL('../../dist', import.meta.url));

/** The audit history grows, and each seed reads it. */
const SEEDS_PER_RIG = 25;

export interface Outcome {
  seed: number;
  seconds: number;
  tally: Tally;
  log: string;
  /** `dir` is the store as the failure left it, with the log in `chaos.log`. */
  failure?: { message: string; dir: string };
}

/** Runs one seed after another. They share a store, which each leaves empty, until one fails. */
export async function* runSeeds(
  seeds: Iterable<number>,
  { steps, dist = DIST }: { steps: number; dist?: string },
): AsyncGenerator<Outcome> {
  let rig: Rig | undefined;
  let count = 0;
  try {
    for (const seed of seeds) {
      if (!rig) await (rig = new Rig()).start(dist);
      rig.log = [];
      const began = Date.now();
      const trial = new Trial(rig, seed, steps);
      const message = await trial.run().catch(messageOf);
      const [seconds, log] = [(Date.now() - began) / 1000, rig.log.join('\n')];
      const outcome: Outcome = { seed, seconds, log, tally: trial.tally };
      if (message) {
        outcome.failure = { message, dir: rig.dir };
        writeFileSync(join(rig.dir, 'chaos.log'), `${log}\n${message}\n`);
      }
      if (message || ++count % SEEDS_PER_RIG === 0) {
        await rig.close({ keep: !!message });
        rig = undefined;
      }
      yield outcome;
    }
  } finally {
    await rig?.close({ keep: false });
  }
}
