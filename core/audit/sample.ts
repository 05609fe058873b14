// Random parts of a file's shards, for the schemes that need no table.
import { randomInt } from 'node:crypto';
import { stripeHash, type Entry } from '../block/stripe.js';
import { childrenOf } from '../index/node.js';
import { Recent } from './recent.js';
import { SAMPLES_PER_CHALLENGE, type OpenTree, type ShardRef } from './scheme.js';
import { shardsIn, stripesOf, type Stripe } from './stripes.js';

/** An index of up to this many blocks is read whole. A larger one is entered by random paths. */
const MAX_LISTED_BLOCKS = 1024;
/** Enough for a peer that holds a part of one stripe in a hundred. */
const MAX_DESCENTS = 4096;
const KEPT_ENTRIES = 16_384;

export interface Sample {
  stripe: Stripe;
  shard: ShardRef;
  /** Which leaf or piece of the shard. */
  index: number;
}

/**
 * Gives a function that draws one challenge: different parts of the wanted shards, all equally
 * likely, or every part if there are too few. At most one shard of a stripe is taken.
 */
export type Sampler = (
  wanted: (shard: ShardRef) => boolean,
  partsIn: (shardSize: number) => number,
) => () => Promise<Sample[]>;

export async function openSampler(trees: OpenTree[], signal: AbortSignal): Promise<Sampler> {
  if (trees.some(({ root }) => root.blocks > MAX_LISTED_BLOCKS)) return byDescent(trees, signal);
  const stripes: Stripe[] = [];
  for await (const stripe of stripesOf(trees, signal)) stripes.push(stripe);
  return fromList(stripes);
}

function fromList(stripes: Stripe[]): Sampler {
  const listed = stripes.map((stripe) => ({ stripe, shards: shardsIn(stripe) }));
  return (wanted, partsIn) => {
    let total = 0;
    const spans = listed.flatMap(({ stripe, shards }) => {
      const shard = shards.find(wanted);
      return shard ? [{ stripe, shard, start: total, end: (total += partsIn(shard.size)) }] : [];
    });
    return async () => {
      const parts = new Set<number>();
      while (parts.size < Math.min(SAMPLES_PER_CHALLENGE, total)) parts.add(randomInt(total));
      return [...parts].map((part) => {
        const { stripe, shard, start } = spans.find(({ end }) => part < end)!;
        return { stripe, shard, index: part - start };
      });
    };
  };
}

function byDescent(trees: OpenTree[], signal: AbortSignal): Sampler {
  const nodes = new Recent<Entry[]>(KEPT_ENTRIES, (children) => children.length);

  /** Ends at a block, or at an index node on the way, in proportion to the bytes on a peer. */
  async function descend(tree: OpenTree): Promise<Stripe> {
    const weigh = (entry: Entry): number => Math.ceil(entry.bytes / tree.code.dataShards);
    let [entry, rank] = [tree.root, 0];
    while (entry.height > 0) {
      const node = entry;
      if (randomInt(node.shardSize + weigh(node)) < node.shardSize) return { entry, tree };
      const children = await nodes.load(stripeHash(node), () =>
        childrenOf(node, { reader: tree.reader, signal }),
      );
      const at = pick(children.map(weigh));
      rank += children.slice(0, at).reduce((sum, child) => sum + child.blocks, 0);
      entry = children[at]!;
    }
    return { entry, tree, rank };
  }

  return (wanted, partsIn) => async () => {
    const samples = new Map<string, Sample>();
    for (let i = 0; i < MAX_DESCENTS && samples.size < SAMPLES_PER_CHALLENGE; i++) {
      const stripe = await descend(trees[pick(trees.map(({ root }) => root.bytes + 1))]!);
      const shard = shardsIn(stripe).find(wanted);
      if (!shard) continue;
      const index = randomInt(partsIn(shard.size));
      samples.set(`${shard.name}/${index}`, { stripe, shard, index });
    }
    return [...samples.values()];
  };
}

/** A random index, as likely as its weight is large. */
function pick(weights: number[]): number {
  let left = randomInt(weights.reduce((sum, weight) => sum + weight));
  return weights.findIndex((weight) => (left -= weight) < 0);
}
