// The stripes of a file, as audits see them: blocks and index nodes alike.
import { hash } from 'node:crypto';
import { shardAt, stripeHash, widthOf, type Entry } from '../block/stripe.js';
import { withShards } from '../content/shards.js';
import { walkIndex } from '../index/walk.js';
import type { OpenTree, ShardRef } from './scheme.js';

export interface Stripe {
  entry: Entry;
  tree: OpenTree;
  /** A block's place in its tree, checked against the ranks on the path from the root. */
  rank?: number;
}

/** Tells stripes apart by 48 bits of a hash, so that a set of them is small even for a terabyte. */
export function stripeId({ entry, tree }: Stripe): number {
  return hash('sha256', `${widthOf(tree.code)}/${entry.shards.join()}`, 'buffer').readUIntBE(0, 6);
}

/** By column. */
export function shardsIn({ entry, tree, rank }: Stripe): ShardRef[] {
  const width = widthOf(tree.code);
  return Array.from({ length: width }, (_, column) => ({
    name: shardAt(entry, column),
    size: entry.shardSize,
    stripe: stripeHash(entry),
    width,
    column,
    ...(rank !== undefined && { rank }),
  }));
}

/** Each stripe once, from the last tree to the first. A shared part of an index is read once. */
export async function* stripesOf(trees: OpenTree[], signal: AbortSignal): AsyncGenerator<Stripe> {
  const seen = new Set<number>();
  for (const tree of trees.toReversed()) {
    let blocks = 0;
    const skip = (entry: Entry): boolean => {
      const shared = seen.has(stripeId({ entry, tree }));
      if (shared) blocks += entry.blocks;
      return shared;
    };
    for await (const entry of walkIndex(tree.root, { reader: tree.reader, signal, skip })) {
      const stripe = { entry, tree, rank: entry.height === 0 ? blocks++ : undefined };
      const id = stripeId(stripe);
      if (seen.has(id)) continue;
      seen.add(id);
      yield stripe;
    }
  }
}

export async function stripeIdsOf(trees: OpenTree[], signal: AbortSignal): Promise<Set<number>> {
  const ids = new Set<number>();
  for await (const stripe of stripesOf(trees, signal)) ids.add(stripeId(stripe));
  return ids;
}

/** Lends verified shards of a stripe, rebuilding those that no peer has. */
export function withVerified(
  { entry, tree }: Stripe,
  columns: number[],
  signal: AbortSignal,
  use: (shards: Uint8Array[]) => Promise<void>,
): Promise<void> {
  return withShards(entry, tree.code, columns, { reader: tree.reader, signal }, use);
}

/** Works on two stripes at a time, so that one is fetched while the other is computed on. */
export async function forEachStripe(
  stripes: Iterable<Stripe> | AsyncIterable<Stripe>,
  work: (stripe: Stripe) => Promise<void>,
): Promise<void> {
  const queue = (async function* () {
    yield* stripes;
  })();
  // A worker that throws closes the queue, which stops the other.
  const worker = async (): Promise<void> => {
    for await (const stripe of queue) await work(stripe);
  };
  const workers = [worker(), worker()];
  await Promise.allSettled(workers);
  await Promise.all(workers);
}
