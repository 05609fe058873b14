// Join, leave and repair are one thing: put every shard where the current table says.
import {
  shardAt,
  stripeHash,
  widthOf,
  type Code,
  type Entry,
  type StripeReader,
} from '../block/stripe.js';
import { spotCheck } from '../audit/merkle/spot-check.js';
import { withShards } from '../content/shards.js';
import { RingvaultError } from '../errors.js';
import type { Placement, Tree } from './head.js';
import { holdersOf, settledHolder, type Holder, type Layout, type Layouts } from './layout.js';
import { peerOf, type Peer, type Peers } from './peers.js';
import { treeWalker } from './walk.js';

export interface PlaceOptions {
  fileId: string;
  fence: number;
  target: Layout;
  layouts: Layouts;
  peers: Peers;
  /** Shards known to be bad. They are written again whatever their peer says of them. */
  damage: { peer: string; shard: string }[];
  readerOf(tree: Tree, placement: Placement): StripeReader;
  codeOf(tree: Tree): Code;
  /** Told of the bytes written; it may hold things up, to limit the bandwidth. */
  sent(bytes: number): Promise<void>;
  signal: AbortSignal;
}

interface Cell {
  column: number;
  shard: string;
  holder: Holder;
  /** The holder is new to this shard. */
  moved: boolean;
}

const STRIPES_AT_ONCE = 4;

/** One attempt to bring a file to the target layout. It only ever adds shards. */
export class Placer {
  readonly holders = new Set<string>();
  /** The peers that did not take a shard. */
  readonly failures = new Map<string, unknown>();
  /** Set if the old placement must stand: a moved shard did not arrive, or a block was unreadable. */
  obstacle: unknown;
  readonly #options: PlaceOptions;
  readonly #rewritten = new Set<string>();

  constructor(options: PlaceOptions) {
    this.#options = options;
  }

  rewrote(peer: string, shard: string): boolean {
    return this.#rewritten.has(`${peer}/${shard}`);
  }

  /** Goes over the trees once for each degree of danger, so that the worst-off blocks come first. */
  async place(trees: Tree[], from: Placement, troubled: ReadonlySet<string>): Promise<void> {
    const { layouts, readerOf, signal } = this.#options;
    const worst = Math.min(
      troubled.size,
      Math.max(0, ...trees.map(({ code }) => code.parityShards)),
    );
    for (let danger = worst; danger >= 0; danger--) {
      const walk = treeWalker(signal);
      for (const tree of trees) {
        const width = widthOf(tree.code);
        const reader = readerOf(tree, from);
        const dangerOf = (entry: Entry): number => {
          const row = holdersOf(layouts(from.epochs[0]!), entry, width) ?? [];
          return Math.min(worst, row.filter(({ name }) => troubled.has(name)).length);
        };
        await this.#inParallel(walk(tree, reader), async (entry) => {
          if (dangerOf(entry) === danger) await this.#placeStripe(entry, tree, from, reader);
        });
      }
    }
    signal.throwIfAborted();
  }

  /** One unreadable block must not keep the others from their repair. */
  async #inParallel(
    entries: AsyncGenerator<Entry>,
    work: (entry: Entry) => Promise<void>,
  ): Promise<void> {
    const note = (error: unknown): void => void (this.obstacle ??= error);
    const worker = async (): Promise<void> => {
      for await (const entry of entries) await work(entry).catch(note);
    };
    await Promise.all(Array.from({ length: STRIPES_AT_ONCE }, () => worker().catch(note)));
  }

  async #placeStripe(
    entry: Entry,
    tree: Tree,
    from: Placement,
    reader: StripeReader,
  ): Promise<void> {
    const { codeOf, sent, signal } = this.#options;
    const doubtful = this.#doubtfulCells(entry, widthOf(tree.code), from);
    const lacks = await Promise.all(
      doubtful.map((cell) => this.#attempt(cell, (peer) => this.#lacks(peer, cell))),
    );
    const lacking = doubtful.filter((_, i) => lacks[i]);
    if (!lacking.length) return;
    const columns = lacking.map(({ column }) => column);
    await withShards(entry, codeOf(tree), columns, { reader, signal }, async (shards) => {
      await Promise.all(
        lacking.map((cell, i) =>
          this.#attempt(cell, (peer) => this.#deliver(peer, cell, shards[i]!)),
        ),
      );
    });
    await sent(lacking.length * entry.shardSize);
  }

  #doubtfulCells(entry: Entry, width: number, from: Placement): Cell[] {
    const { target, layouts, damage } = this.#options;
    const row = holdersOf(target, entry, width);
    if (!row)
      throw new RingvaultError(
        'TooFewPeers',
        `the ring has ${target.members.size} peers, and the file needs ${width}; add peers`,
      );
    const stripe = stripeHash(entry);
    return row.flatMap((holder, column) => {
      this.holders.add(holder.name);
      const moved = settledHolder(from, layouts, { stripe, width, column })?.store !== holder.store;
      const suspect =
        from.absent.includes(holder.name) || damage.some(({ peer }) => peer === holder.name);
      return moved || suspect ? [{ column, shard: shardAt(entry, column), holder, moved }] : [];
    });
  }

  /** A peer that fails once is spared the rest, each of which could cost a timeout. */
  async #attempt<T>(cell: Cell, call: (peer: Peer) => Promise<T>): Promise<T | undefined> {
    const { name } = cell.holder;
    try {
      const peer = peerOf(this.#options.peers, cell.holder);
      if (this.failures.has(name)) throw this.failures.get(name);
      if (!peer?.online) throw new RingvaultError('PeersUnavailable', `peer ${name} is offline`);
      return await call(peer);
    } catch (error) {
      this.failures.set(name, error);
      if (cell.moved) this.obstacle ??= error;
      return undefined;
    }
  }

  async #lacks({ name, client }: Peer, { shard }: Cell): Promise<boolean> {
    const { fileId, fence, damage, signal } = this.#options;
    const isBad = damage.some((each) => each.peer === name && each.shard === shard);
    if (isBad && !this.rewrote(name, shard)) return true;
    return !(await client.checkShard(fileId, shard, { fence, signal }));
  }

  async #deliver({ name, client }: Peer, { shard }: Cell, bytes: Uint8Array): Promise<void> {
    const { fileId, fence, damage, signal } = this.#options;
    await client.putShard(fileId, shard, bytes, { fence, signal });
    // The old copy will be dropped, so the peer's word is not enough.
    if (!(await spotCheck(client, fileId, shard, bytes.length, signal))) {
      throw new RingvaultError(
        'PeerDishonest',
        `peer ${name} took a shard and cannot prove that it has it`,
      );
    }
    if (damage.some((each) => each.shard === shard)) this.#rewritten.add(`${name}/${shard}`);
  }
}
