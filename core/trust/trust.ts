// Trust in a peer, after Pinheiro et al., "Trust-Oriented Protocol for Continuous Monitoring of
// Stored Files in Cloud": a score strictly between -1 and 1, quick to fall and slow to rise.
import { RingvaultError } from '../errors.js';

export const INITIAL_TRUST = 0;

const FIRST_STEP = 0.1;
const SCALE = 1e6;
const LIMIT = (SCALE - 1) / SCALE;

export function afterFailure(trust: number): number {
  if (trust > 0) return 0;
  if (trust === 0) return -FIRST_STEP;
  return settle(trust >= -0.5 ? 1.15 * trust : trust - 0.025 * (1 + trust));
}

export function afterCleanCycle(trust: number): number {
  if (trust === 0) return FIRST_STEP;
  if (trust > 0) return settle(trust < 0.5 ? 1.025 * trust : trust + 0.005 * (1 - trust));
  // The paper's formula would push a distrusted peer further down for passing.
  const eased = settle(0.975 * trust);
  return eased > -FIRST_STEP ? 0 : eased;
}

/** The score as a resource holds it, since Kubernetes APIs avoid floats. */
export function formatTrust(trust: number): string {
  return String(settle(trust));
}

export function parseTrust(text: string): number {
  if (!/^-?0(\.\d{1,20})?$/.test(text)) {
    throw new RingvaultError(
      'Invalid',
      `${JSON.stringify(text)} is not a trust score; write a decimal strictly between -1 and 1, like 0.1`,
    );
  }
  return settle(Number(text));
}

/** Every score has six decimals, so storing one loses nothing and none ever reaches ±1. */
function settle(trust: number): number {
  const rounded = Math.round(trust * SCALE) / SCALE;
  return rounded === 0 ? 0 : Math.min(LIMIT, Math.max(-LIMIT, rounded)); // Never -0.
}
