import { RingvaultError, hasReason } from '../../core/errors.js';
import type { Backend } from '../backend/backend.js';
import { fenceKey } from './layout.js';
import { Locks } from './locks.js';
import { decodeNumber, encodeNumber, encodeRecord, readRecord } from './record.js';
import type { Space } from './space.js';

/** A caller's claim to act on one file of one store. */
export interface Claim {
  store: string;
  file: string;
  fence: number;
}

const MAX_REMEMBERED = 4096;
const MAX_RECORD_SIZE = 1024;

/**
 * The highest fence seen for each file. Raising one waits for all work under lower ones, so a stale
 * deletion either ends before a newer write begins, or is refused.
 */
export class Fences {
  readonly #backend: Backend;
  readonly #space: Space;
  readonly #locks = new Locks();
  readonly #known = new Map<string, { fence: number; durable: boolean }>();

  constructor(backend: Backend, space: Space) {
    this.#backend = backend;
    this.#space = space;
  }

  /** For writing and vouching, which may overlap under one fence. */
  async toWrite<T>(claim: Claim, work: () => Promise<T>): Promise<T> {
    for (;;) {
      const done = await this.#locks.shared(claim.file, async () =>
        this.#stands(claim) ? { result: await work() } : undefined,
      );
      if (done) return done.result;
      await this.#locks.exclusive(claim.file, async () => {
        if (!this.#stands(claim)) await this.#raise(claim);
      });
    }
  }

  /** For deleting, which runs alone, and works even in a store too full to take the fence first. */
  toDelete(claim: Claim, work: () => Promise<void>): Promise<void> {
    return this.#locks.exclusive(claim.file, async () => {
      const raised = (): Promise<boolean> =>
        this.#raise(claim).then(
          () => true,
          (error: unknown) => (hasReason(error, 'Full') ? false : Promise.reject(error)),
        );
      const stored = await raised();
      await work();
      // Until the fence is durable, it holds in memory and no write is accepted under it.
      if (!stored) await raised();
    });
  }

  #stands({ store, file, fence }: Claim): boolean {
    const known = this.#known.get(store + file);
    return known?.fence === fence && known.durable;
  }

  async #raise({ store, file, fence }: Claim): Promise<void> {
    const record = await readRecord(this.#backend, fenceKey(file), Buffer.alloc(MAX_RECORD_SIZE));
    const stored = record && decodeNumber(record);
    const known = this.#known.get(store + file);
    const highest = Math.max(stored ?? 0, known?.fence ?? 0);
    if (fence < highest) {
      const message = `newer work on this file has begun (fence ${highest}, above ${fence})`;
      throw new RingvaultError('Fenced', message);
    }
    const entry = { fence, durable: stored === fence && known?.durable !== false };
    this.#known.delete(store + file);
    this.#known.set(store + file, entry);
    if (this.#known.size > MAX_REMEMBERED) this.#known.delete(this.#known.keys().next().value!);
    if (entry.durable) return;
    await this.#space.writeEssential(fenceKey(file), encodeRecord(encodeNumber(fence)));
    entry.durable = true;
  }
}
