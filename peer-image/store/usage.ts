import { setTimeout as sleep } from 'node:timers/promises';
import type { Backend } from '../backend/backend.js';
import { coalesce } from './coalesce.js';

/** How long a caller waits for a count. A store that takes longer is counted in the background. */
const PATIENCE_MS = 1_000;
/** A count is followed by a rest this many times as long; in a small store, a deletion ends it. */
const REST_FACTOR = 100;

/**
 * How many bytes a store holds: the last count plus all written since. Overwrites and deletions make
 * that too high until the next count, which spares every write a look-up.
 */
export class Usage {
  bytes: number | undefined;
  readonly #backend: Backend;
  #written = 0;
  #removals = 0;
  #stale = true;
  #countMs = 0;
  #restUntil = 0;
  #firstCount: Promise<void> | undefined;

  constructor(backend: Backend) {
    this.#backend = backend;
  }

  wrote(bytes: number): void {
    this.#stale = true;
    this.#written += bytes;
    if (this.bytes !== undefined) this.bytes += bytes;
  }

  removed(): void {
    this.#removals++;
    this.#stale = true;
    if (this.#countMs < PATIENCE_MS) this.#restUntil = 0;
  }

  forget(): void {
    this.#stale = true;
    this.#restUntil = 0;
    this.#firstCount = this.bytes = undefined;
  }

  /** A large store is taken to have room until its first count is in. */
  firstCount(): Promise<void> {
    return (this.#firstCount ??= this.refresh().catch((error: unknown) => {
      this.#firstCount = undefined;
      throw error;
    }));
  }

  async refresh(): Promise<void> {
    await Promise.race([this.#count(), sleep(PATIENCE_MS, null, { ref: false })]);
  }

  readonly #count = coalesce(async () => {
    const start = performance.now();
    if (!this.#stale || start < this.#restUntil) return;
    const [writtenBefore, removalsBefore] = [this.#written, this.#removals];
    this.#stale = false;
    try {
      const counted = await this.#backend.countBytes();
      this.bytes = counted + this.#written - writtenBefore;
    } catch (error) {
      this.#stale = true;
      throw error;
    }
    this.#countMs = performance.now() - start;
    this.#restUntil = start + this.#countMs * REST_FACTOR;
    if (this.#removals !== removalsBefore) this.removed();
  });
}
