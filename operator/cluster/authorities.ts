import { createAuthority, validityOf, type KeyPair, type Validity } from './certificates.js';

const DAY_MS = 86_400_000;
export const AUTHORITY_LIFE_MS = 3650 * DAY_MS;
/** How long a new authority is trusted before it signs, so that every pod has heard of it. */
export const OVERLAP_MS = DAY_MS;

/** Only `current` signs. All three are trusted. */
export interface Authorities {
  current: KeyPair;
  next?: KeyPair;
  /** Its certificate alone, until that expires. */
  previous?: string;
}

/** Authorities and server certificates alike are renewed with a third of their life left. */
export function isDue({ from, to }: Validity, now: number): boolean {
  return now >= to - (to - from) / 3;
}

/** Takes the step of a rollover that is due, or returns its argument. */
export async function rollOver(known: Authorities | undefined, now: number): Promise<Authorities> {
  const create = (): Promise<KeyPair> =>
    createAuthority({ from: now, to: now + AUTHORITY_LIFE_MS });
  if (!known) return { current: await create() };
  const { current, next, previous } = known;
  const validity = validityOf(current.cert);
  if (next) {
    const ready = now >= Math.min(validityOf(next.cert).from + OVERLAP_MS, validity.to);
    return ready ? { current: next, previous: current.cert } : known;
  }
  if (isDue(validity, now)) return { current, next: await create() };
  return previous && now > validityOf(previous).to ? { current } : known;
}

export function bundleOf({ current, next, previous }: Authorities): string {
  return [previous, current.cert, next?.cert].join('');
}
