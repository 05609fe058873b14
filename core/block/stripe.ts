/** How a block becomes shards. Whole copies are the code with one data shard. */
export interface Code {
  dataShards: number;
  parityShards: number;
  /** Makes the parity matrix secret and blinds the parity shards. */
  blindingKey?: Uint8Array;
}

export const MAX_DATA_SHARDS = 16;
export const MAX_PARITY_SHARDS = 8;

/** One entry of the index: a block (height 0) or an index node, and the shards that hold it. */
export interface Entry {
  height: number;
  /** The ranks: how many blocks, and how many of the file's bytes, lie below. */
  blocks: number;
  bytes: number;
  /** The length of each shard. */
  shardSize: number;
  /** A block's keyed digest in hex, from which its cipher key comes. Empty for an index node. */
  digest: string;
  /** Shard names in hex, by column. Whole copies share one name; index nodes are always copies. */
  shards: string[];
}

/** One place where a shard may be. */
export interface ShardSource {
  peer: string;
  column: number;
  /** Fills `into` with unchecked bytes, and never touches it after settling. */
  read(into: Uint8Array, signal: AbortSignal): Promise<void>;
  /** Says that the bytes read did not match the shard's name. */
  reportDamage(): void;
}

export interface StripeReader {
  /** Where to look, best first. A column may come more than once. */
  sources(entry: Entry): Iterable<ShardSource>;
}

export interface StripeWriter {
  /** Makes a stripe durable. `shards` matches `entry.shards`, and is free again once settled. */
  put(entry: Entry, shards: Uint8Array[], signal: AbortSignal): Promise<void>;
}

export function widthOf(code: Code): number {
  return code.dataShards + code.parityShards;
}

export function isCopied(entry: Entry): boolean {
  return entry.shards.length === 1;
}

export function shardAt(entry: Entry, column: number): string {
  return entry.shards[isCopied(entry) ? 0 : column]!;
}

/** The hash whose first bits name the stripe's slot on the ring. */
export function stripeHash(entry: Entry): string {
  return entry.shards[0]!;
}
