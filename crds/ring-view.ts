// The ring as the caches show it: what the gateway, the controllers and the auditors read from.
import type { KeyObject } from 'node:crypto';
import type { Layout, Layouts } from '../core/file/layout.js';
import type { Peer, Peers, PeerState } from '../core/file/peers.js';
import { PeerClient, type PeerClientOptions } from '../core/peer/client.js';
import { decodeTable } from '../core/ring/encoding.js';
import type { Cache } from './client/cache.js';
import { holds } from './conditions.js';
import { nodeTableName, type NodeTable } from './internal/node-table.js';
import type { StoragePeer } from './storage-peer.js';

export function toLayout({ epoch, members, tables }: NodeTable['spec']): Layout {
  return {
    epoch,
    members: new Map(members.map((member) => [member.name, member])),
    tables: new Map(
      Object.entries(tables).map(([width, text]) => [Number(width), decodeTable(text)]),
    ),
  };
}

/** Decodes each NodeTable once. */
export function cachedLayouts(cache: Cache<NodeTable>): Layouts {
  const decoded = new WeakMap<NodeTable, Layout>();
  return (epoch) => {
    const table = cache.get({ name: nodeTableName(epoch) });
    if (table && !decoded.has(table)) decoded.set(table, toLayout(table.spec));
    return table && decoded.get(table);
  };
}

/** What is known of the admitted peers without any key. */
export function peerStates(peers: StoragePeer[]): PeerState[] {
  return peers.flatMap((peer) => {
    const store = peer.status?.storeId;
    return store ? [{ name: peer.metadata.name, store, online: holds(peer, 'Ready') }] : [];
  });
}

export interface PeerAccess {
  signer(): KeyObject;
  /** The installation's CA, which a remote peer does not use. */
  ca?(): string;
  /** The name in the certificate of a relay that stands before all peers. */
  serverName?: string;
  timeouts?: PeerClientOptions['timeouts'];
}

export function clientFor(
  peer: StoragePeer,
  url: string,
  store: string | undefined,
  access: PeerAccess,
): PeerClient {
  const { remote } = peer.spec.backend;
  const ca = remote ? remote.caBundle : access.ca?.();
  return new PeerClient({
    name: peer.metadata.name,
    url,
    store,
    ca,
    serverName: access.serverName,
    signer: access.signer(),
    timeouts: access.timeouts,
  });
}

/** The peers that have been admitted. Clients are kept, with their grants, until something changes. */
export function cachedPeers(cache: Cache<StoragePeer>, access: PeerAccess): Peers {
  let last: { peers: Peer[]; signer: KeyObject; ca?: string } | undefined;
  cache.subscribe(() => (last = undefined));
  return () => {
    const [signer, ca] = [access.signer(), access.ca?.()];
    if (last?.signer === signer && last.ca === ca) return last.peers;
    const peers = cache.list().flatMap((peer): Peer[] => {
      const { url, storeId: store } = peer.status ?? {};
      if (!url || !store) return [];
      return [
        {
          name: peer.metadata.name,
          store,
          online: holds(peer, 'Ready'),
          client: clientFor(peer, url, store, access),
        },
      ];
    });
    last = { peers, signer, ca };
    return peers;
  };
}
