import { setTimeout as sleep } from 'node:timers/promises';
import pLimit from 'p-limit';
import { PeerError } from '../peer/errors.js';

export const MAX_TRIES = 10;
/** The wait doubles with each try, up to this many times the first. */
const MAX_WAIT_FACTOR = 8;
/** So that our own questions cannot make a peer slow. */
const FIRST_TRIES_AT_ONCE = 4;

export type Call<T> = (signal: AbortSignal) => Promise<T>;

export type Answer<T> =
  | { outcome: 'Answered'; value: T }
  /** The peer is at work, and would not or could not answer this. */
  | { outcome: 'Missing' | 'Garbled' | 'Stalled' }
  /** The peer answers nothing at all, which may as well be our fault as its own. */
  | { outcome: Absence };

export type Absence = 'TimedOut' | 'Offline';

/**
 * Asks one peer, again and again if need be, and tells a peer that dodges one question from a peer
 * that is away. The difference is the *control*: a trivial call that reaches the peer's storage.
 * Silence is held against a peer only if it answered the control after every one of ten tries.
 */
export class Line {
  readonly #control: Call<unknown>;
  readonly #firstWait: number;
  readonly #signal: AbortSignal;
  readonly #inTurn = pLimit(FIRST_TRIES_AT_ONCE);
  /** Set while the peer is wholly silent, so that it holds up one question and not all. */
  #frozen = false;
  #listening = false;

  constructor(options: { control: Call<unknown>; firstWait: number; signal: AbortSignal }) {
    this.#control = options.control;
    this.#firstWait = options.firstWait;
    this.#signal = options.signal;
  }

  /** With fewer `tries`, it makes the last and most patient ones. */
  async ask<T>(call: Call<T>, tries = MAX_TRIES): Promise<Answer<T>> {
    if (this.#frozen && !(await this.#thawed())) return { outcome: 'TimedOut' };
    const first = MAX_TRIES - tries;
    let alwaysThere = true;
    for (let tried = first; tried < MAX_TRIES; tried++) {
      const wait = this.#firstWait * Math.min(2 ** tried, MAX_WAIT_FACTOR);
      const retryTime = performance.now() + wait;
      const send = () => (this.#frozen ? undefined : this.#try(call, wait));
      const reply = await (tried === first ? this.#inTurn(send) : send());
      if (!reply) return { outcome: 'TimedOut' };
      if ('value' in reply) return { outcome: 'Answered', value: reply.value };

      const control = await this.#try(this.#control, wait);
      if ('value' in control) {
        if (reply.failure === 'Missing') return { outcome: 'Missing' };
        if (reply.failure === 'BadReply') return { outcome: 'Garbled' };
      } else if (control.failure === 'TimedOut' || control.failure === 'Busy') {
        alwaysThere = false;
        this.#frozen ||= wait === this.#longestWait;
        if (this.#frozen) break;
      } else {
        return { outcome: 'Offline' };
      }
      const rest = Math.max(0, retryTime - performance.now());
      if (tried < MAX_TRIES - 1) await sleep(rest, undefined, { signal: this.#signal });
    }
    return { outcome: alwaysThere ? 'Stalled' : 'TimedOut' };
  }

  get #longestWait(): number {
    return this.#firstWait * MAX_WAIT_FACTOR;
  }

  /** One caller at a time waits for a frozen peer; the others are told at once. */
  async #thawed(): Promise<boolean> {
    if (this.#listening) return false;
    this.#listening = true;
    try {
      const control = await this.#try(this.#control, this.#longestWait);
      this.#frozen = 'failure' in control && control.failure === 'TimedOut';
      return !this.#frozen;
    } finally {
      this.#listening = false;
    }
  }

  async #try<T>(call: Call<T>, wait: number): Promise<{ value: T } | { failure: string }> {
    this.#signal.throwIfAborted();
    // Not AbortSignal.any, which on Node 20 leaks an entry in a long-lived signal for each call.
    const attempt = new AbortController();
    const stop = (): void => attempt.abort();
    const timer = setTimeout(stop, wait);
    this.#signal.addEventListener('abort', stop);
    try {
      return { value: await call(attempt.signal) };
    } catch (error) {
      this.#signal.throwIfAborted();
      if (attempt.signal.aborted) return { failure: 'TimedOut' };
      if (error instanceof PeerError) return { failure: error.reason };
      throw error;
    } finally {
      clearTimeout(timer);
      this.#signal.removeEventListener('abort', stop);
    }
  }
}
