import {
  isCopied,
  shardAt,
  stripeHash,
  type Entry,
  type ShardSource,
  type StripeReader,
} from '../block/stripe.js';
import { hasReason } from '../errors.js';
import type { Placement } from './head.js';
import { accountableHolder, holdersOf, type Holder, type Layouts } from './layout.js';
import { peerOf, type Peer, type Peers } from './peers.js';

export interface ReaderOptions {
  fileId: string;
  width: number;
  placement: Placement;
  layouts: Layouts;
  peers: Peers;
  /** The epoch that the file may be moving to. */
  currentEpoch?(): number;
  /** Called when a peer lacks, or has wrong, a shard that `placement` holds it to. */
  onDamage?(peer: string, shard: string): void;
}

interface Place {
  column: number;
  peer: Peer;
}

/** How many of the newest tables to try as well, since a file can move while it is read. */
const LATER_EPOCHS = 8;

/** Looks where the tables say; and on every peer if one of the file's tables is lost. */
export function ringReader(options: ReaderOptions): StripeReader {
  const { fileId, width, placement, layouts, peers } = options;

  function source(entry: Entry, column: number, peer: Peer): ShardSource {
    const shard = shardAt(entry, column);
    const reportDamage = (): void => {
      const position = { stripe: stripeHash(entry), width, column };
      const accountable = accountableHolder(placement, layouts, position);
      if (accountable?.store === peer.store) options.onDamage?.(peer.name, shard);
    };
    const read = (into: Uint8Array, signal: AbortSignal): Promise<void> =>
      peer.client.getShard(fileId, shard, into, { signal }).catch((error: unknown) => {
        if (hasReason(error, 'Missing', 'BadReply')) reportDamage();
        throw error;
      });
    return { peer: peer.name, column, read, reportDamage };
  }

  function places(entry: Entry): Place[] {
    const current = options.currentEpoch?.() ?? 0;
    const later = Array.from({ length: LATER_EPOCHS }, (_, i) => current - i).filter(
      (epoch) => epoch > Math.max(...placement.epochs),
    );
    const rowAt = (epoch: number): Holder[] | undefined => holdersOf(layouts(epoch), entry, width);
    const expected = [...placement.epochs, ...later].flatMap((epoch) =>
      (rowAt(epoch) ?? []).flatMap((holder, column): Place[] => {
        // A disk that lost only its id may still have the shards.
        const peer = peerOf(peers, holder) ?? peers().find(({ name }) => name === holder.name);
        return peer ? [{ column, peer }] : [];
      }),
    );
    const elsewhere = placement.epochs.every(rowAt)
      ? []
      : peers().flatMap((peer) => Array.from({ length: width }, (_, column) => ({ column, peer })));
    return [...expected, ...elsewhere].sort((a, b) => +b.peer.online - +a.peer.online);
  }

  return {
    *sources(entry) {
      const tried = new Set<string>();
      for (const { column, peer } of places(entry)) {
        const place = `${peer.name}/${isCopied(entry) ? 0 : column}`;
        if (tried.size < tried.add(place).size) yield source(entry, column, peer);
      }
    },
  };
}
