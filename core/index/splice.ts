// A splice is `keepBefore`, the new blocks and `keepFrom`, into one builder. Subtrees that the
// change does not touch are adopted whole, unread.
import type { ReadOptions } from '../block/fetch.js';
import type { Entry } from '../block/stripe.js';
import type { IndexBuilder } from './builder.js';
import { childrenOf } from './node.js';

/**
 * After a change, new node boundaries soon meet the old ones again. In a long run of equal entries
 * they never do, so after this many nodes of one level the new node is ended early.
 */
const MAX_REALIGNED_NODES = 4;

/** Adds the first `count` blocks of a tree to an empty builder. */
export async function keepBefore(
  builder: IndexBuilder,
  tree: Entry,
  count: number,
  options: ReadOptions,
): Promise<void> {
  if (count === 0) return;
  if (tree.height === 0) return builder.add(tree);
  for (const child of await childrenOf(tree, options)) {
    // The last node is opened even if all of it stays: it may have ended only because the file did.
    if (child.blocks >= count) return keepBefore(builder, child, count, options);
    await builder.add(child);
    count -= child.blocks;
  }
}

/** Adds a tree's blocks from `rank` on. */
export async function keepFrom(
  builder: IndexBuilder,
  tree: Entry,
  rank: number,
  options: ReadOptions,
): Promise<void> {
  const realigned = new Map<number, number>();

  function staysWhole({ height, blocks }: Entry, first: number): boolean {
    if (height === 0) return true;
    // A node that would become the root is opened, in case it has a single child.
    if (first < rank || (builder.isEmpty && first + blocks === tree.blocks)) return false;
    if (builder.isAligned(height)) return true;
    realigned.set(height, (realigned.get(height) ?? 0) + 1);
    return realigned.get(height)! > MAX_REALIGNED_NODES;
  }

  async function keep(entry: Entry, first: number): Promise<void> {
    if (first + entry.blocks <= rank) return;
    if (staysWhole(entry, first)) return builder.add(entry);
    for (const child of await childrenOf(entry, options)) {
      await keep(child, first);
      first += child.blocks;
    }
  }

  await keep(tree, 0);
}
