import { once } from 'node:events';
import {
  shardAt,
  type Entry,
  type ShardSource,
  type StripeReader,
  type StripeWriter,
} from '../../block/stripe.js';

/** Peers in memory. Column i of every stripe is on the peer named `${prefix}${i}`. */
export class MemoryStripes implements StripeReader, StripeWriter {
  /** By column: shard name to bytes. */
  readonly columns: Map<string, Uint8Array>[];
  /** Columns whose peer refuses reads, and columns whose peer never answers them. */
  readonly offline = new Set<number>();
  readonly stalled = new Set<number>();
  /** Every call, in order. */
  readonly puts: Entry[] = [];
  readonly reads: { entry: Entry; column: number }[] = [];
  readonly reported: { entry: Entry; column: number }[] = [];

  constructor(
    width: number,
    readonly prefix = 'peer-',
  ) {
    this.columns = Array.from({ length: width }, () => new Map());
  }

  async put(entry: Entry, shards: Uint8Array[], signal: AbortSignal): Promise<void> {
    signal.throwIfAborted();
    this.puts.push(entry);
    const copies = shards.map((shard) => new Uint8Array(shard));
    this.columns.forEach((held, column) =>
      held.set(shardAt(entry, column), copies[column] ?? copies[0]!),
    );
  }

  sources(entry: Entry): ShardSource[] {
    return this.columns.map((held, column) => ({
      peer: `${this.prefix}${column}`,
      column,
      read: async (into, signal) => {
        this.reads.push({ entry, column });
        if (this.stalled.has(column) && !signal.aborted) await once(signal, 'abort');
        signal.throwIfAborted();
        if (this.offline.has(column)) throw new Error('offline');
        const shard = held.get(shardAt(entry, column));
        if (!shard) throw new Error('no such shard');
        into.set(shard);
      },
      reportDamage: () => void this.reported.push({ entry, column }),
    }));
  }

  /** Flips one bit of one column's shard. A negative offset counts from the end. */
  damage(entry: Entry, column: number, offset = 0): void {
    const name = shardAt(entry, column);
    const shard = this.columns[column]!.get(name)!.slice();
    shard[offset < 0 ? shard.length + offset : offset]! ^= 1;
    this.columns[column]!.set(name, shard);
  }
}
