import {
  isCopied,
  shardAt,
  type Entry,
  type ShardSource,
  type StripeReader,
} from '../block/stripe.js';
import { hasReason } from '../errors.js';
import type { Placement } from './head.js';
import { accountableHolders, holdersOf, type Layouts } from './layout.js';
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

/** Looks where the tables say, and only then everywhere else, since the file may have moved. */
export function ringReader(options: ReaderOptions): StripeReader {
  const { fileId, width, placement, layouts, peers } = options;

  function source(entry: Entry, column: number, peer: Peer): ShardSource {
    const shard = shardAt(entry, column);
    const reportDamage = (): void => {
      const accountable = accountableHolders(placement, layouts, entry, width)[column];
      if (accountable?.store === peer.store) options.onDamage?.(peer.name, shard);
    };
    const read = (into: Uint8Array, signal: AbortSignal): Promise<void> =>
      peer.client.getShard(fileId, shard, into, { signal }).catch((error: unknown) => {
        if (hasReason(error, 'Missing', 'BadReply')) reportDamage();
        throw error;
      });
    return { peer: peer.name, column, read, reportDamage };
  }

  function* places(entry: Entry): Iterable<[column: number, peer: Peer]> {
    const epochs = [...placement.epochs, ...(options.currentEpoch ? [options.currentEpoch()] : [])];
    const expected = epochs.flatMap((epoch) =>
      (holdersOf(layouts(epoch), entry, width) ?? []).flatMap(
        (holder, column): [number, Peer][] => {
          const peer = peerOf(peers, holder);
          return peer ? [[column, peer]] : [];
        },
      ),
    );
    for (const online of [true, false]) {
      yield* expected.filter(([, peer]) => peer.online === online);
      for (let column = 0; column < width; column++) {
        for (const peer of peers()) if (peer.online === online) yield [column, peer];
      }
    }
  }

  return {
    *sources(entry) {
      const tried = new Set<string>();
      for (const [column, peer] of places(entry)) {
        const place = `${peer.name}/${isCopied(entry) ? 0 : column}`;
        if (tried.size < tried.add(place).size) yield source(entry, column, peer);
      }
    },
  };
}
