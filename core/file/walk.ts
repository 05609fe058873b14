import { widthOf, type Entry, type StripeReader } from '../block/stripe.js';
import { walkIndex } from '../index/walk.js';
import type { Tree } from './head.js';

/** Walks one tree after another. What their indexes share, which is most, is visited once. */
export function treeWalker(
  signal: AbortSignal,
): (tree: Tree, reader: StripeReader) => AsyncGenerator<Entry> {
  const seen = new Set<string>();
  return ({ root, code }, reader) => {
    const skip = (node: Entry): boolean => {
      const id = `${widthOf(code)}/${node.shards[0]}`;
      return seen.has(id) || !seen.add(id);
    };
    return walkIndex(root, { reader, signal, skip });
  };
}
