// How many one-time challenges a table is given, and when it needs more.

/** Two cycles of a table of 4,096 chunks. */
const DEFAULT_SUPPLY = 512;
const LOW_WATER = 128;
/** What a year takes if the file is visited daily at the lowest level of trust. */
const PER_YEAR = 14 * 366;

export function supplyFor(retentionYears?: number): number {
  return retentionYears ? retentionYears * PER_YEAR : DEFAULT_SUPPLY;
}

export function isRunningOut({ challenges, used }: { challenges: number; used: number }): boolean {
  return challenges - used < LOW_WATER;
}
