import { isCopied, shardAt, widthOf, type Entry, type StripeWriter } from '../block/stripe.js';
import { hasReason, messageOf, RingvaultError } from '../errors.js';
import type { Placement, Shape } from './head.js';
import { holdersOf, type Holder, type Layout } from './layout.js';
import { peerOf, type Peers } from './peers.js';

export interface WriterOptions {
  fileId: string;
  fence: number;
  shape: Shape;
  /** It must have a table for the shape's width. */
  layout: Layout;
  peers: Peers;
  spareShards: number;
  /** Whether peers may have some of the shards already, which makes asking first worthwhile. */
  mayExist: boolean;
}

/** The fewest shards that a block must reach. With any parity at all, one peer may be down. */
export function minimumShards({ dataShards, parityShards }: Shape, spareShards: number): number {
  return dataShards + Math.max(0, Math.min(spareShards, parityShards - 1));
}

/** Writes stripes where one layout says, and remembers who took them and who did not. */
export class RingWriter implements StripeWriter {
  sentBytes = 0;
  readonly #options: WriterOptions;
  readonly #holders = new Set<string>();
  readonly #absent = new Set<string>();

  constructor(options: WriterOptions) {
    this.#options = options;
  }

  get placement(): Placement {
    const { epoch } = this.#options.layout;
    return { epochs: [epoch], holders: [...this.#holders], absent: [...this.#absent] };
  }

  async put(entry: Entry, shards: Uint8Array[], signal: AbortSignal): Promise<void> {
    const { layout, shape, peers, spareShards } = this.#options;
    const cells = holdersOf(layout, entry, widthOf(shape))!.map((holder, column) => ({
      holder,
      doubtful: this.#absent.has(holder.name) || !peerOf(peers, holder)?.online,
      name: shardAt(entry, column),
      bytes: shards[isCopied(entry) ? 0 : column]!,
      error: undefined as unknown,
      written: false,
    }));
    const minimum = minimumShards(shape, spareShards);
    const enough = (): boolean => cells.filter(({ written }) => written).length >= minimum;
    const send = async (cell: (typeof cells)[number]): Promise<void> => {
      try {
        await this.#send(cell.holder, cell.name, cell.bytes, signal);
        cell.written = true;
      } catch (error) {
        cell.error = error;
      }
    };

    // A peer that is down would cost a timeout on every block, so it is tried only in need.
    await Promise.all(cells.filter(({ doubtful }) => !doubtful).map(send));
    if (!enough()) await Promise.all(cells.filter(({ doubtful }) => doubtful).map(send));
    signal.throwIfAborted();

    const missed = cells.filter(({ written }) => !written);
    if (!enough())
      throw tooFewShards(
        minimum,
        missed.map(({ error }) => error),
      );
    for (const { holder } of cells) this.#holders.add(holder.name);
    for (const { holder } of missed) this.#absent.add(holder.name);
  }

  async #send(holder: Holder, name: string, bytes: Uint8Array, signal: AbortSignal): Promise<void> {
    const { fileId, fence, peers, mayExist } = this.#options;
    const client = peerOf(peers, holder)?.client;
    if (!client)
      throw new RingvaultError('Offline', `peer ${holder.name}: it is not known to be up`);
    if (mayExist && (await client.checkShard(fileId, name, { fence, signal }))) return;
    await client.putShard(fileId, name, bytes, { fence, signal });
    this.sentBytes += bytes.length;
  }
}

function tooFewShards(minimum: number, errors: unknown[]): RingvaultError {
  const causes = `a block must reach ${minimum} peers, and did not (${errors.map(messageOf).join('; ')})`;
  return errors.some((error) => hasReason(error, 'Full'))
    ? new RingvaultError('PeersFull', `${causes}; add peers, grow their volumes or purge files`)
    : new RingvaultError('PeersUnavailable', `${causes}; try again when they are back`);
}
