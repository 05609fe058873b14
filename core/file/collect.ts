import { shardAt, widthOf, type StripeReader } from '../block/stripe.js';
import { treesOf, type Head, type Tree } from './head.js';
import { holdersOf, isPlacedAt, type Holder, type Layout } from './layout.js';
import type { Peer } from './peers.js';
import { treeWalker } from './walk.js';

export interface CollectOptions {
  /** Above that of every write that the head does not include. */
  fence: number;
  current: Layout | undefined;
  peers: readonly Peer[];
  readerOf(tree: Tree): StripeReader;
  signal: AbortSignal;
}

/** Each shard that the head needs, with its holders; `anywhere` while the file is on the move. */
type Needed = Map<string, Holder[] | 'anywhere'>;

/** A file with more shards is swept in slices of the name space, to bound the memory. */
const SHARDS_AT_ONCE = 200_000;
const DELETIONS_AT_ONCE = 1000;

/**
 * Deletes a file's shards that its head does not need where they are, and returns the peers that
 * were swept to the end. What is needed comes from the verified index alone, never from a listing,
 * and an index that cannot be read whole deletes nothing.
 */
export async function collect(head: Head, options: CollectOptions): Promise<string[]> {
  const shards = treesOf(head).reduce(
    (sum, { root, code }) => sum + root.blocks * widthOf(code),
    0,
  );
  const slices = Math.max(1, Math.ceil(shards / SHARDS_AT_ONCE));
  let swept = options.peers;
  for (let slice = 0; slice < slices; slice++) {
    const inSlice = (shard: string): boolean => parseInt(shard.slice(0, 6), 16) % slices === slice;
    const needed = await neededShards(head, inSlice, options);
    const results = await Promise.allSettled(
      swept.map((peer) =>
        sweep(peer, head.id, (shard) => inSlice(shard) && !keeps(needed, peer, shard), options),
      ),
    );
    swept = swept.filter((_, i) => results[i]!.status === 'fulfilled');
  }
  options.signal.throwIfAborted();
  return swept.map(({ name }) => name);
}

async function neededShards(
  head: Head,
  inSlice: (shard: string) => boolean,
  { current, readerOf, signal }: CollectOptions,
): Promise<Needed> {
  const layout = current && isPlacedAt(head.placement, current.epoch) ? current : undefined;
  const needed: Needed = new Map();
  const walk = treeWalker(signal);
  for (const tree of treesOf(head)) {
    const width = widthOf(tree.code);
    for await (const entry of walk(tree, readerOf(tree))) {
      const row = holdersOf(layout, entry, width);
      for (let column = 0; column < width; column++) {
        const shard = shardAt(entry, column);
        if (!inSlice(shard)) continue;
        const known = needed.get(shard) ?? [];
        if (!row || known === 'anywhere') needed.set(shard, 'anywhere');
        else if (!known.includes(row[column]!)) needed.set(shard, [...known, row[column]!]);
      }
    }
  }
  return needed;
}

/** Name or disk: a renamed peer has the old one's shards, and so may a disk that lost its id. */
function keeps(needed: Needed, peer: Peer, shard: string): boolean {
  const holders = needed.get(shard) ?? [];
  return (
    holders === 'anywhere' ||
    holders.some(({ name, store }) => name === peer.name || store === peer.store)
  );
}

async function sweep(
  { client }: Peer,
  fileId: string,
  isGarbage: (shard: string) => boolean,
  { fence, signal }: CollectOptions,
): Promise<void> {
  // Raising the fence first keeps a given-up write from landing behind the listing.
  await client.deleteShards(fileId, [], { fence, signal });
  const garbage: string[] = [];
  const flush = (): Promise<void> =>
    client.deleteShards(fileId, garbage.splice(0), { fence, signal });
  for await (const { name } of client.listShards(fileId, { signal })) {
    if (isGarbage(name) && garbage.push(name) === DELETIONS_AT_ONCE) await flush();
  }
  if (garbage.length) await flush();
}
