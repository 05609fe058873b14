// One block, between a slot of the pool and the peers.
import { RingvaultError } from '../errors.js';
import { MAX_BLOCK_SIZE } from './arena.js';
import { shardCount } from './code.js';
import { StripeFetch, type ReadOptions } from './fetch.js';
import { shardSizeOf } from './jobs.js';
import { mainKernel } from './kernel.js';
import { placesIn, withPlaces } from './pool.js';
import { stripeHash, type Code, type Entry, type StripeWriter } from './stripe.js';
import { run } from './workers.js';

export interface WriteOptions {
  writer: StripeWriter;
  signal: AbortSignal;
}

interface Secrets {
  key: Uint8Array;
  code: Code;
}

/** Encrypts, codes and stores the first `bytes` of a slot, which it overwrites. */
export function storeBlock(
  slot: number,
  bytes: number,
  { key, code, writer, signal }: Secrets & WriteOptions,
): Promise<Entry> {
  const shardSize = shardSizeOf(code, bytes);
  return withPlaces({ slot, count: shardCount(code), shardSize }, signal, async (places) => {
    const entry = await run('seal', { key, code, bytes, places, shardSize });
    signal.throwIfAborted();
    await writer.put(entry, viewsOf(places, shardSize), signal);
    return entry;
  });
}

/** Gives a block's checked plaintext, in `slot`. Shards are hashed only if the cipher objects. */
export async function loadBlock(
  slot: number,
  entry: Entry,
  { key, code, ...options }: Secrets & ReadOptions,
): Promise<Uint8Array> {
  checkEntry(entry, code);
  const { bytes, digest, shardSize } = entry;
  const places = placesIn(slot, code.dataShards, shardSize);
  const shards = viewsOf(places, shardSize);
  const fetch = new StripeFetch(entry, code.dataShards, options);
  let sources = await fetch.all(shards.map((shard, place) => fetch.fill(shard, place)));
  const open = () => {
    const held = sources.map((source) => fetch.columnOf(source));
    return run('open', { key, code, bytes, digest, places, shardSize, held });
  };
  if (await open()) return mainKernel().view(slot, bytes);

  sources = await fetch.all(
    shards.map(async (shard, place) =>
      fetch.verify(sources[place]!, await nameInArena(shard))
        ? sources[place]!
        : fetch.fillVerified(shard, place, nameInArena),
    ),
  );
  if (await open()) return mainKernel().view(slot, bytes);
  throw new RingvaultError(
    'WrongKey',
    `block ${stripeHash(entry).slice(0, 12)} is intact but does not decrypt; ` +
      'it was written with another key',
  );
}

/** An entry's sizes become addresses in the arena, so they are checked before any is used. */
export function checkEntry(entry: Entry, code: Code): void {
  const { bytes, shardSize, shards } = entry;
  const fits = bytes <= MAX_BLOCK_SIZE && shardSize === shardSizeOf(code, bytes);
  if (fits && shards.length === shardCount(code)) return;
  throw new RingvaultError(
    'WrongCode',
    `block ${stripeHash(entry).slice(0, 12)} was not written as ` +
      `${code.dataShards}+${code.parityShards}; read it with its own version's redundancy`,
  );
}

export function viewsOf(places: number[], shardSize: number): Uint8Array[] {
  return places.map((address) => mainKernel().view(address, shardSize));
}

export function nameInArena(shard: Uint8Array): Promise<string> {
  return run('name', { address: shard.byteOffset, shardSize: shard.length });
}
