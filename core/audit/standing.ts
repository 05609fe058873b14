import { afterCleanCycle, afterFailure } from '../trust/trust.js';

export const VERDICTS = ['Passed', 'Failed', 'TimedOut', 'Offline'] as const;
export type Verdict = (typeof VERDICTS)[number];

export const DEFAULT_CYCLE_LENGTH = 256;

export interface Standing {
  trust: number;
  /** Challenges passed in a row since the last clean cycle or failure. */
  streak: number;
}

/** The standing after `count` passes, and the trust after each clean cycle that they complete. */
export function afterPasses(
  standing: Standing,
  count: number,
  cycleLength = DEFAULT_CYCLE_LENGTH,
): Standing & { cycles: number[] } {
  let { trust } = standing;
  const streak = standing.streak + count;
  const cycles = Array.from(
    { length: Math.floor(streak / cycleLength) },
    () => (trust = afterCleanCycle(trust)),
  );
  return { trust, streak: streak % cycleLength, cycles };
}

/** The standing after one newly damaged shard. */
export function afterDamage({ trust }: Standing): Standing {
  return { trust: afterFailure(trust), streak: 0 };
}
