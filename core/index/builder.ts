import type { WriteOptions } from '../block/block.js';
import { stripeHash, type Entry } from '../block/stripe.js';
import { MAX_CHILDREN, storeNode } from './node.js';

/** Makes each level smaller than the one below, even if every entry asks to end a node. */
const MIN_CHILDREN = 8;
/** Past the minimum, one entry in this many ends its node: about 64 children in all. */
export const SPACING = 56;

/** Builds an index from left to right, holding one unfinished node for each level. */
export class IndexBuilder {
  /** By height, the entries that have no parent yet. */
  readonly #levels: Entry[][] = [];
  readonly #options: WriteOptions;

  constructor(options: WriteOptions) {
    this.#options = options;
  }

  get isEmpty(): boolean {
    return this.#levels.length === 0;
  }

  /** Whether a subtree of this height can be added without ending a node early. */
  isAligned(height: number): boolean {
    return this.#levels.slice(0, height).every((level) => level.length === 0);
  }

  /** Adds a stored block, or a whole stored subtree. One call at a time. */
  async add(entry: Entry): Promise<void> {
    while (this.#levels.length <= entry.height) this.#levels.push([]);
    for (let height = 0; height < entry.height; height++) await this.#endNode(height);
    const level = this.#levels[entry.height]!;
    level.push(entry);
    if (level.length === MAX_CHILDREN || (level.length >= MIN_CHILDREN && isBoundary(entry))) {
      await this.#endNode(entry.height);
    }
  }

  /** Stores what is unfinished and gives the root. At least one entry must have been added. */
  async finish(): Promise<Entry> {
    for (let height = 0; ; height++) {
      const level = this.#levels[height]!;
      if (height === this.#levels.length - 1 && level.length === 1) return level[0]!;
      await this.#endNode(height);
    }
  }

  async #endNode(height: number): Promise<void> {
    const children = this.#levels[height]!.splice(0);
    if (children.length > 0) await this.add(await storeNode(children, this.#options));
  }
}

/** Takes the hash's last bits, as its first ones choose the slot on the ring. */
export function isBoundary(entry: Entry): boolean {
  return parseInt(stripeHash(entry).slice(-8), 16) % SPACING === 0;
}
