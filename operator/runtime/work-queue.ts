/** Runs `work` for each key added: never twice at once, and once more if it was added meanwhile. */
export class WorkQueue {
  readonly #waiting = new Set<string>();
  readonly #running = new Map<string, Promise<void>>();
  readonly #timers = new Map<string, { due: number; timer: NodeJS.Timeout }>();

  /** `work` must not reject. */
  constructor(
    private readonly concurrency: number,
    private readonly signal: AbortSignal,
    private readonly work: (key: string) => Promise<void>,
  ) {
    signal.addEventListener('abort', () =>
      this.#timers.forEach(({ timer }) => clearTimeout(timer)),
    );
  }

  add(key: string): void {
    this.#waiting.add(key);
    queueMicrotask(() => this.#pump());
  }

  /** Of several delays for one key, the first to end counts. */
  addAfter(key: string, delayMs: number): void {
    const due = performance.now() + delayMs;
    const earlier = this.#timers.get(key);
    if (this.signal.aborted || (earlier && earlier.due <= due)) return;
    clearTimeout(earlier?.timer);
    const timer = setTimeout(() => {
      this.#timers.delete(key);
      this.add(key);
    }, delayMs);
    this.#timers.set(key, { due, timer });
  }

  /** Resolves when the work now running has ended. */
  async idle(): Promise<void> {
    await Promise.all(this.#running.values());
  }

  #pump(): void {
    for (const key of this.#waiting) {
      if (this.signal.aborted || this.#running.size >= this.concurrency) return;
      if (this.#running.has(key)) continue;
      this.#waiting.delete(key);
      const done = this.work(key).finally(() => {
        this.#running.delete(key);
        // Lets watches and timers in, even if the work never waited for anything.
        setImmediate(() => this.#pump());
      });
      this.#running.set(key, done);
    }
  }
}
