import { setTimeout as sleep } from 'node:timers/promises';
import { hasReason, messageOf } from '../../core/errors.js';
import { printable } from '../output.js';
import type { Status } from './status.js';

const INTERVAL_MS = 2000;
/** A large store is slow to list, and is then asked less often. */
const REST_FACTOR = 4;
const HOME_AND_CLEAR = '\x1b[H\x1b[J';

/**
 * Shows the status until `signal` aborts. With `redraw` it takes the screen; without, it shows each
 * change. Once it has had an answer, it outlasts a store that goes away.
 */
export async function watchStatus(
  gather: () => Promise<Status>,
  show: (status: Status) => Promise<void>,
  { redraw, signal }: { redraw: boolean; signal: AbortSignal },
): Promise<void> {
  for (let shown: string | undefined; !signal.aborted;) {
    const began = Date.now();
    const found = await gather().catch((error: unknown) => {
      if (!shown || !hasReason(error, 'Unavailable', 'Busy', 'TimedOut')) throw error;
      return `UNKNOWN: ${printable(messageOf(error))}`;
    });
    const rest = Math.max(INTERVAL_MS, REST_FACTOR * (Date.now() - began));
    const state = JSON.stringify(found);
    if (redraw) process.stdout.write(HOME_AND_CLEAR);
    if (redraw || state !== shown) {
      if (typeof found === 'string') console.error(found);
      else await show(found);
    }
    shown = state;
    await sleep(rest, undefined, { signal }).catch(() => {});
  }
}
