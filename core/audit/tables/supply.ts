// How many one-time challenges a table is given, and when it needs more.
import type { SchemeName } from '../scheme.js';

/** Rounded up to whole cycles, these make two cycles of hashes and one of the dearer tokens. */
const HASHES = 480;
const TOKENS = 240;
const LOW_WATER = 128;
/** What a year takes if the file is visited daily at the lowest level of trust. */
const PER_YEAR = 14 * 366;

export function supplyFor(scheme: SchemeName, retentionYears?: number): number {
  if (scheme === 'ParityToken') return TOKENS;
  return retentionYears ? retentionYears * PER_YEAR : HASHES;
}

export function isRunningOut({ challenges, used }: { challenges: number; used: number }): boolean {
  return challenges - used < LOW_WATER;
}
