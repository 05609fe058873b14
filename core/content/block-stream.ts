import { setMaxListeners } from 'node:events';
import { copyBytes } from '../block/arena.js';
import { storeBlock, type WriteOptions } from '../block/block.js';
import { BOUNDS, createChunker, type Bounds, type Chunker } from '../block/chunker.js';
import { checkCode } from '../block/code.js';
import { mainKernel } from '../block/kernel.js';
import { Lane } from '../block/pool.js';
import type { Code, Entry } from '../block/stripe.js';
import { IndexBuilder } from '../index/builder.js';
import { untilAborted } from './until-aborted.js';

export interface WriteContentOptions extends WriteOptions {
  /** The file key. */
  key: Uint8Array;
  code: Code;
  /** Tests use small blocks. */
  bounds?: Bounds;
}

/** Bytes past a cut are copied twice, so they are taken in steps no larger than this. */
const STEP = 128 * 1024;
/** How far storing may run ahead of a stripe or an index node that is slow to be stored. */
const MAX_UNINDEXED = 32;

/** Cuts bytes into blocks, stores several at once, and adds them to an index in order. */
export class BlockStream {
  readonly index: IndexBuilder;
  readonly bounds: Bounds;
  readonly #lane: Lane;
  readonly #chunker: Chunker;
  readonly #options: WriteContentOptions;
  readonly #stop = new AbortController();
  /** Neither kind of promise rejects: a failure aborts `#stop`. */
  readonly #storing = new Set<Promise<unknown>>();
  readonly #indexing: Promise<void>[] = [];
  #slot: number | undefined;
  #length = 0;

  private constructor(lane: Lane, chunker: Chunker, options: WriteContentOptions) {
    setMaxListeners(0, this.#stop.signal);
    this.#lane = lane;
    this.#chunker = chunker;
    this.#options = { ...options, signal: this.#stop.signal };
    this.bounds = options.bounds ?? BOUNDS;
    this.index = new IndexBuilder(this.#options);
  }

  /** Lends a stream to `use`. However that ends, nothing is in flight afterwards. */
  static async with<Result>(
    options: WriteContentOptions,
    use: (stream: BlockStream) => Promise<Result>,
  ): Promise<Result> {
    const { key, code, bounds = BOUNDS, signal } = options;
    checkCode(code);
    const chunker = createChunker(key, bounds);
    const stream = new BlockStream(await Lane.open('write', signal), chunker, options);
    const abort = () => stream.#stop.abort(signal.reason);
    signal.addEventListener('abort', abort);
    try {
      signal.throwIfAborted();
      return await use(stream);
    } catch (error) {
      stream.#stop.abort(error);
      throw error;
    } finally {
      signal.removeEventListener('abort', abort);
      await stream.#indexing.at(-1);
      stream.#lane.close();
    }
  }

  /** The length of the block that is being filled. */
  get pending(): number {
    return this.#length;
  }

  /** Takes in a source, cutting where the chunker says. Each chunk is copied before the next. */
  async write(source: AsyncIterable<Uint8Array>, see?: (chunk: Uint8Array) => void): Promise<void> {
    for await (const chunk of untilAborted(source, this.#stop.signal)) {
      see?.(chunk);
      for (let at = 0; at < chunk.length;) {
        const before = this.#length;
        await this.extend(chunk.subarray(at, at + Math.min(STEP, this.bounds.max - before)));
        const end = this.#chunker(this.#slot!, before, this.#length);
        this.#length = end ?? this.#length;
        at += this.#length - before;
        if (end !== undefined) await this.cut();
      }
    }
  }

  /** Adds to the pending block without looking for a cut. It must stay within `bounds.max`. */
  async extend(bytes: Uint8Array): Promise<void> {
    this.#slot ??= await this.#freeSlot();
    copyBytes(bytes, mainKernel().view(this.#slot + this.#length, bytes.length), 0);
    this.#length += bytes.length;
  }

  /** Ends the pending block, even an empty one, and starts to store it. */
  async cut(): Promise<void> {
    const slot = this.#slot ?? (await this.#freeSlot());
    const fail = (error: unknown) => this.#stop.abort(error);
    const stored = storeBlock(slot, this.#length, this.#options)
      .catch(fail)
      .finally(() => {
        this.#lane.give(slot);
        this.#storing.delete(stored);
      });
    const indexed = Promise.all([stored, this.#indexing.at(-1)]).then(async ([entry]) => {
      if (entry && !this.#stop.signal.aborted) await this.index.add(entry).catch(fail);
    });
    this.#storing.add(stored);
    this.#indexing.push(indexed);
    this.#slot = undefined;
    this.#length = 0;
    if (this.#indexing.length > MAX_UNINDEXED) await this.#indexing.shift();
  }

  /** Ends the pending block, and waits until every block is stored and in the index. */
  async flush(): Promise<void> {
    if (this.#length > 0) await this.cut();
    await this.#indexing.at(-1);
    this.#stop.signal.throwIfAborted();
  }

  /** Gives the root. Content with no bytes is one empty block. */
  async finish(): Promise<Entry> {
    await this.flush();
    if (this.index.isEmpty) {
      await this.cut();
      await this.flush();
    }
    return this.index.finish();
  }

  async #freeSlot(): Promise<number> {
    for (;;) {
      this.#stop.signal.throwIfAborted();
      const slot = this.#lane.take();
      if (slot !== undefined) return slot;
      await Promise.race(this.#storing);
    }
  }
}
