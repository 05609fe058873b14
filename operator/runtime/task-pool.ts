import { backoffMs, isStalling } from './failures.js';
import { RankedQueue } from './ranked-queue.js';

export interface Job {
  /** Lower goes first. A job that has one also takes the place of a running job that has none. */
  urgency?: number;
  /** What the job is for. If this changes, a running job is stopped and past failures forgotten. */
  goal?: string;
  run(signal: AbortSignal): Promise<void>;
}

export interface TaskPoolOptions {
  concurrency: number;
  maxBackoffMs: number;
  signal: AbortSignal;
  /** Called after each run. If the job is still due, the owner asks for it again. */
  settled(key: string, error: unknown): void;
}

interface Slot {
  job: Job;
  failures: number;
  error?: unknown;
  notBefore: number;
}

/** Time for the caches to show what a job did, so that it is not started again for nothing. */
const REST_MS = 200;
const MAX_STALLED_MS = 3_600_000;

/** Long work, which must not hold up a reconcile: at most one job for each key. */
export class TaskPool {
  readonly #options: TaskPoolOptions;
  readonly #slots = new Map<string, Slot>();
  readonly #wanted = new RankedQueue();
  readonly #running = new Map<string, { job: Job; stop: AbortController }>();
  #timer: NodeJS.Timeout | undefined;
  #pumping = false;

  constructor(options: TaskPoolOptions) {
    this.#options = options;
    options.signal.addEventListener('abort', () => {
      clearTimeout(this.#timer);
      for (const { stop } of this.#running.values()) stop.abort();
    });
  }

  want(key: string, job: Job): void {
    const slot = this.#slots.get(key);
    if (slot && slot.job.goal === job.goal) slot.job = job;
    else this.#slots.set(key, { job, failures: 0, notBefore: 0 });
    const running = this.#running.get(key);
    if (!running) this.#wanted.add(key, job.urgency ?? Infinity);
    else if (running.job.goal !== job.goal) running.stop.abort();
    this.#pumpSoon();
  }

  /** Nothing is due any more. A running job goes on, as it is probably why. */
  forget(key: string): void {
    this.#slots.delete(key);
    this.#wanted.delete(key);
  }

  cancel(key: string): void {
    this.forget(key);
    this.#running.get(key)?.stop.abort();
  }

  /** Why the last run failed, until one succeeds. */
  errorOf(key: string): unknown {
    return this.#slots.get(key)?.error;
  }

  /** Ends every backoff, because something has changed that may let the jobs succeed. */
  wake(): void {
    for (const slot of this.#slots.values()) if (!isStalling(slot.error)) slot.notBefore = 0;
    this.#pumpSoon();
  }

  #pumpSoon(): void {
    if (this.#pumping) return;
    this.#pumping = true;
    setImmediate(() => {
      this.#pumping = false;
      if (!this.#options.signal.aborted) this.#pump();
    });
  }

  #pump(): void {
    const now = performance.now();
    let next = Infinity;
    for (const key of this.#wanted) {
      const slot = this.#slots.get(key)!;
      if (slot.notBefore > now) {
        next = Math.min(next, slot.notBefore);
        continue;
      }
      if (this.#running.size < this.#options.concurrency) {
        void this.#run(key, slot);
        continue;
      }
      const routine = [...this.#running.values()].find(({ job }) => job.urgency === undefined);
      if (slot.job.urgency !== undefined) routine?.stop.abort();
      break;
    }
    clearTimeout(this.#timer);
    if (next < Infinity) this.#timer = setTimeout(() => this.#pumpSoon(), next - now);
  }

  async #run(key: string, slot: Slot): Promise<void> {
    const { maxBackoffMs, settled, signal } = this.#options;
    const stop = new AbortController();
    const started = performance.now();
    this.#wanted.delete(key);
    this.#running.set(key, { job: slot.job, stop });
    let restMs = REST_MS;
    try {
      await slot.job.run(stop.signal);
      Object.assign(slot, { failures: 0, error: undefined });
    } catch (error) {
      if (!stop.signal.aborted) {
        slot.error = error;
        // A download that can only fail again must not be repeated back to back.
        const stalledMs = isStalling(error) ? 10 * (performance.now() - started) : 0;
        restMs = Math.max(
          backoffMs(++slot.failures, maxBackoffMs),
          Math.min(stalledMs, MAX_STALLED_MS),
        );
      }
    }
    slot.notBefore = performance.now() + restMs;
    this.#running.delete(key);
    if (!signal.aborted) settled(key, stop.signal.aborted ? undefined : slot.error);
    this.#pumpSoon();
  }
}
