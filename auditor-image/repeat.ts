import { messageOf } from '../core/errors.js';
import type { Logger } from '../core/log.js';

interface Options {
  log: Logger;
  signal: AbortSignal;
  /** The wait after a step that failed. */
  retryMs?: number;
  /** A change here cuts the wait short. */
  wakeOn?: { subscribe(listener: () => void): void };
}

/** Runs `step`, waits as many milliseconds as it returns, and so on until the signal aborts. */
export async function repeat(
  purpose: string,
  { log, signal, retryMs = 1000, wakeOn }: Options,
  step: () => Promise<number>,
): Promise<void> {
  let wake = (): void => undefined;
  signal.addEventListener('abort', () => wake());
  wakeOn?.subscribe(() => wake());
  while (!signal.aborted) {
    const woken = new Promise<void>((resolve) => (wake = resolve));
    const wait = await step().catch((error) => {
      if (!signal.aborted) log.warn(`could not ${purpose}: ${messageOf(error)}`);
      return retryMs;
    });
    const timer = setTimeout(wake, wait);
    await woken;
    clearTimeout(timer);
  }
}
