import type { Lane } from '../block/pool.js';
import type { Entry } from '../block/stripe.js';
import type { Located } from '../index/walk.js';

type Load = (slot: number, entry: Entry, signal: AbortSignal) => Promise<Uint8Array>;

interface Loading {
  block: Located;
  slot: number;
  stop: AbortController;
  bytes: Promise<Uint8Array>;
}

/** Loads blocks in order, as many at once as its lane has slots for. */
export class ReadAhead {
  readonly #lane: Lane;
  readonly #blocks: AsyncIterator<Located>;
  readonly #load: Load;
  readonly #loading: Loading[] = [];
  /** Blocks whose turn has come, but which have no slot. */
  readonly #due: Located[] = [];

  constructor(lane: Lane, blocks: AsyncIterator<Located>, load: Load) {
    this.#lane = lane;
    this.#blocks = blocks;
    this.#load = load;
  }

  /** Starts blocks until `depth` are loading, and gives the first. It stays until `shift`. */
  async first(depth: number, signal: AbortSignal): Promise<Loading | undefined> {
    while (this.#loading.length < depth) {
      const block = this.#due.shift() ?? (await this.#nextBlock());
      signal.throwIfAborted();
      if (!block) break;
      const slot = this.#lane.take();
      if (slot === undefined) {
        this.#due.unshift(block);
        break;
      }
      const stop = new AbortController();
      const bytes = this.#load(slot, block.entry, stop.signal);
      bytes.catch(() => {}); // Reported when its turn comes.
      this.#loading.push({ block, slot, stop, bytes });
    }
    return this.#loading[0];
  }

  shift(): void {
    this.#lane.give(this.#loading.shift()!.slot);
  }

  abort(reason: unknown): void {
    for (const { stop } of this.#loading) stop.abort(reason);
  }

  /** Frees the slots of all blocks but the first `count`. They will be loaded again. */
  async keepOnly(count: number): Promise<void> {
    const dropped = this.#loading.splice(count);
    this.#due.unshift(...dropped.map(({ block }) => block));
    for (const { stop } of dropped) stop.abort();
    await Promise.allSettled(dropped.map(({ bytes }) => bytes));
    for (const { slot } of dropped) this.#lane.give(slot);
  }

  async #nextBlock(): Promise<Located | undefined> {
    const next = await this.#blocks.next();
    return next.done ? undefined : next.value;
  }
}
