import { setTimeout as sleep } from 'node:timers/promises';

/** How much unused time may be made up for, so that the work's own duration counts as waiting. */
const CATCH_UP_MS = 1000;

/** Returns a function that is told of bytes, and says how long to wait to stay within the rate. */
export function bandwidthDelays(
  bytesPerSecond: number,
  now = (): number => performance.now(),
): (bytes: number) => number {
  let paidUntil = now();
  return (bytes) => {
    paidUntil = Math.max(paidUntil, now() - CATCH_UP_MS) + (1000 * bytes) / bytesPerSecond;
    return Math.max(0, paidUntil - now());
  };
}

export function limitBandwidth(
  bytesPerSecond: number,
  signal: AbortSignal,
): (bytes: number) => Promise<void> {
  const delayFor = bandwidthDelays(bytesPerSecond);
  return async (bytes) => {
    // A timer cannot be set for longer.
    const delayMs = Math.min(delayFor(bytes), 2 ** 31 - 1);
    if (delayMs) await sleep(delayMs, null, { signal });
  };
}
