import { setMaxListeners } from 'node:events';
import { messageOf, RingvaultError } from '../errors.js';
import { Pace } from './pace.js';
import { isCopied, stripeHash, type Entry, type ShardSource, type StripeReader } from './stripe.js';

export interface ReadOptions {
  reader: StripeReader;
  signal: AbortSignal;
}

/** Gives the name of the shard that lies in `bytes`. */
type Namer = (bytes: Uint8Array) => string | Promise<string>;

/** Becomes `Unreadable` once the other fetches have ended, and all who failed can be named. */
class OutOfSources extends Error {}

const pace = new Pace();
/** A wait is counted in ticks, so that a pause of this process is not held against a peer. */
const TICK_MS = 25;
/** To rebuild a shard is to fetch a whole stripe, so a copy is waited for this much longer. */
const COPY_PATIENCE = 4;

/**
 * Fetches different columns of one stripe, going from source to source. A source that takes too
 * long is dropped for another and kept as a last resort, so hedging needs no second buffer.
 */
export class StripeFetch {
  readonly #entry: Entry;
  readonly #dataShards: number;
  readonly #signal: AbortSignal;
  readonly #untried: ShardSource[];
  /** The columns that are held, or on their way. */
  readonly #claimed = new Set<number>();
  readonly #failures = new Map<string, string>();

  constructor(entry: Entry, dataShards: number, { reader, signal }: ReadOptions) {
    setMaxListeners(0, signal); // One listener for each read in flight is no leak.
    this.#entry = entry;
    this.#dataShards = dataShards;
    this.#signal = signal;
    this.#untried = pace.slowLast([...reader.sources(entry)]);
  }

  /** Which of the entry's shards a source has: its column, or 0 for every whole copy. */
  columnOf(source: ShardSource): number {
    return isCopied(this.#entry) ? 0 : source.column;
  }

  /** Fills a data place, unchecked: with its own column or parity, failing that with any other. */
  async fill(into: Uint8Array, place: number): Promise<ShardSource> {
    const preferred = (column: number) => column === place || column >= this.#dataShards;
    const best = (freed?: number): ShardSource | undefined =>
      this.#next(preferred, freed) ?? this.#next(() => true, freed);
    for (;;) {
      this.#signal.throwIfAborted();
      const source = best();
      if (!source) throw new OutOfSources();
      const patienceMs = (): number => {
        const rival = best(this.columnOf(source));
        return rival ? pace.patienceMs(into.length, rival.peer) : Infinity;
      };
      if (await this.#read(source, into, patienceMs)) return source;
    }
  }

  /** Like `fill`, but goes on until the bytes match their name. */
  async fillVerified(into: Uint8Array, place: number, nameOf: Namer): Promise<ShardSource> {
    for (;;) {
      const source = await this.fill(into, place);
      if (this.verify(source, await nameOf(into))) return source;
    }
  }

  /** Gives each source of one column a brief chance. False leaves it to `fill` and a rebuild. */
  async copy(into: Uint8Array, column: number, nameOf: Namer): Promise<boolean> {
    for (const source of this.#untried.filter((each) => this.columnOf(each) === column)) {
      this.#signal.throwIfAborted();
      const read = await this.#read(
        source,
        into,
        () => COPY_PATIENCE * pace.patienceMs(into.length),
      );
      if (read && this.verify(source, await nameOf(into))) return true;
    }
    return false;
  }

  /** Compares the name of what a source sent with the right one. Damage frees the column. */
  verify(source: ShardSource, name: string): boolean {
    if (name === this.#entry.shards[this.columnOf(source)]) return true;
    this.#claimed.delete(this.columnOf(source));
    this.#failures.set(source.peer, 'sent damaged bytes');
    source.reportDamage();
    return false;
  }

  /** Waits for every fetch, even after one has failed: none may outlive its buffer. */
  async all<Result>(fetches: Promise<Result>[]): Promise<Result[]> {
    await Promise.allSettled(fetches);
    return Promise.all(fetches).catch((error: unknown) => {
      throw error instanceof OutOfSources ? this.#unreadable() : error;
    });
  }

  /** The first source of a column that is unclaimed, or would be `freed`. */
  #next(accept: (column: number) => boolean, freed?: number): ShardSource | undefined {
    return this.#untried.find((source) => {
      const column = this.columnOf(source);
      return (column === freed || !this.#claimed.has(column)) && accept(column);
    });
  }

  /** False if the source failed, or was given up. */
  async #read(source: ShardSource, into: Uint8Array, patienceMs: () => number): Promise<boolean> {
    const column = this.columnOf(source);
    this.#untried.splice(this.#untried.indexOf(source), 1);
    this.#claimed.add(column);
    const attempt = new AbortController();
    const abort = () => attempt.abort(this.#signal.reason);
    let waitedMs = 0;
    const timer = setInterval(
      () => (waitedMs += TICK_MS) > patienceMs() && attempt.abort(),
      TICK_MS,
    );
    this.#signal.addEventListener('abort', abort);
    const started = performance.now();
    try {
      await source.read(into, attempt.signal);
      pace.noteRead(source.peer, into.length, performance.now() - started);
      return true;
    } catch (error) {
      this.#signal.throwIfAborted();
      this.#claimed.delete(column);
      if (attempt.signal.aborted) {
        pace.noteGivenUp(source.peer, into.length, performance.now() - started);
        this.#untried.push(source);
      } else {
        this.#failures.set(source.peer, messageOf(error));
      }
      return false;
    } finally {
      clearInterval(timer);
      this.#signal.removeEventListener('abort', abort);
    }
  }

  #unreadable(): RingvaultError {
    const what = this.#entry.height === 0 ? 'block' : 'index node';
    const failures = [...this.#failures].map(([peer, why]) => `${peer}: ${why}`).sort();
    return new RingvaultError(
      'Unreadable',
      `too few shards of ${what} ${stripeHash(this.#entry).slice(0, 12)} can be read ` +
        `(${failures.join('; ') || 'no other peer holds one'}); bring those peers back`,
    );
  }
}
