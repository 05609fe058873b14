import { messageOf } from '../core/errors.js';
import type { Logger } from '../core/log.js';

const RETRY_MS = 1000;

interface Options {
  log: Logger;
  signal: AbortSignal;
  /** A change here cuts the wait short. */
  wakeOn?: { subscribe(listener: () => void): void };
}

/** Runs `step`, waits as many milliseconds as it returns, and so on until the signal aborts. */
export async function repeat(
  purpose: string,
  { log, signal, wakeOn }: Options,
  step: () => Promise<number>,
): Promise<void> {
  let wake = (): void => undefined;
  signal.addEventListener('abort', () => wake());
  wakeOn?.subscribe(() => wake());
  while (!signal.aborted) {
    const woken = new Promise<void>((resolve) => (wake = resolve));
    const wait = await step().catch((error) => {
      if (!signal.aborted) log.warn(`could not ${purpose}: ${messageOf(error)}`);
      return RETRY_MS;
    });
    const timer = setTimeout(wake, wait);
    await woken;
    clearTimeout(timer);
  }
}
