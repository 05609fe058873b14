/** Permits, handed out first come, first served. */
export class Semaphore {
  readonly #waiting = new Set<{ count: number; grant(): void }>();
  #free: number;

  constructor(permits: number) {
    this.#free = permits;
  }

  /** Takes all `count` permits at once, so that two callers never hold a part each. */
  async acquire(signal: AbortSignal, count = 1): Promise<void> {
    signal.throwIfAborted();
    return new Promise((resolve, reject) => {
      const leave = () => {
        this.#waiting.delete(waiter);
        reject(signal.reason);
        this.#serve();
      };
      const grant = () => {
        signal.removeEventListener('abort', leave);
        resolve();
      };
      const waiter = { count, grant };
      signal.addEventListener('abort', leave, { once: true });
      this.#waiting.add(waiter);
      this.#serve();
    });
  }

  release(count = 1): void {
    this.#free += count;
    this.#serve();
  }

  #serve(): void {
    for (const waiter of this.#waiting) {
      if (waiter.count > this.#free) return;
      this.#free -= waiter.count;
      this.#waiting.delete(waiter);
      waiter.grant();
    }
  }
}
