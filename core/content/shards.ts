import { checkEntry, nameInArena, viewsOf } from '../block/block.js';
import type { Layout } from '../block/erasure.js';
import { StripeFetch, type ReadOptions } from '../block/fetch.js';
import { Lane, withPlaces } from '../block/pool.js';
import { isCopied, stripeHash, type Code, type Entry } from '../block/stripe.js';
import { run } from '../block/workers.js';
import { RingvaultError } from '../errors.js';
import { fetchNode } from '../index/node.js';

/**
 * Lends `use` the verified shards of these columns, in their order: copied where a source has
 * them, and otherwise rebuilt. It needs no file key. `use` holds a part of the pool, so it may wait
 * for peers but not for another read or write of content.
 */
export async function withShards(
  entry: Entry,
  code: Code,
  columns: number[],
  options: ReadOptions,
  use: (shards: Uint8Array[]) => Promise<void>,
): Promise<void> {
  if (columns.length === 0) return use([]);
  if (entry.height > 0) {
    const node = await fetchNode(entry, options);
    return use(columns.map(() => node));
  }
  checkEntry(entry, code);
  const { digest, shardSize } = entry;
  const wanted = columns.map((column) => (isCopied(entry) ? 0 : column));
  if (wanted.some((column) => entry.shards[column] === undefined)) {
    throw new RangeError(`a stripe of ${entry.shards.length} has no columns ${columns.join()}`);
  }
  const count = Math.max(code.dataShards, Math.max(...wanted) + 1);
  const lane = await Lane.open('read', options.signal);
  try {
    await withPlaces({ slot: lane.take()!, count, shardSize }, options.signal, async (places) => {
      await obtain(entry, { code, digest, shardSize, places }, [...new Set(wanted)], options);
      await use(
        viewsOf(
          wanted.map((column) => places[column]!),
          shardSize,
        ),
      );
    });
  } finally {
    lane.close();
  }
}

/** Leaves each wanted column, verified, in its own place. */
async function obtain(
  entry: Entry,
  layout: Layout,
  wanted: number[],
  options: ReadOptions,
): Promise<void> {
  const { dataShards } = layout.code;
  const shards = viewsOf(layout.places, layout.shardSize);
  const fetch = new StripeFetch(entry, dataShards, options);
  const copied = await fetch.all(
    wanted.map((column) => fetch.copy(shards[column]!, column, nameInArena)),
  );
  const missing = wanted.filter((_, index) => !copied[index]);
  if (missing.length === 0) return;

  // Shards that were just copied count towards the rebuild; parity stands in for absent data.
  const present = wanted.filter((_, index) => copied[index]);
  const parity = present.filter((column) => column >= dataShards);
  const held = await fetch.all(
    shards.slice(0, dataShards).map(async (shard, place) => {
      if (present.includes(place)) return place;
      const standIn = parity.pop();
      if (standIn === undefined) {
        return fetch.columnOf(await fetch.fillVerified(shard, place, nameInArena));
      }
      shard.set(shards[standIn]!);
      return standIn;
    }),
  );
  const names = await run('rebuild', { ...layout, held, wanted: missing });
  if (missing.some((column, index) => names[index] !== entry.shards[column])) {
    throw new RingvaultError(
      'WrongCode',
      `shards rebuilt for block ${stripeHash(entry).slice(0, 12)} do not match their names; ` +
        'it was written with another blinding key',
    );
  }
}
