import type { PeerClient } from '../peer/client.js';
import type { Holder } from './layout.js';

export interface PeerState {
  readonly name: string;
  readonly store: string;
  /** As of the last probe. It orders attempts, and proves nothing. */
  readonly online: boolean;
}

export interface Peer extends PeerState {
  /** Bound to `store`. */
  readonly client: PeerClient;
}

/** The peers that are known now, in the ring or not. */
export type Peers = () => readonly Peer[];

/** The peer that has a holder's disk, under whatever name. */
export function peerOf(peers: Peers, holder: Holder): Peer | undefined {
  const sameStore = peers().filter(({ store }) => store === holder.store);
  return sameStore.find(({ name }) => name === holder.name) ?? sameStore[0];
}
