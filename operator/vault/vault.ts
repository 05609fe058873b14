import { setMaxListeners } from 'node:events';
import { messageOf } from '../../core/errors.js';
import type { Layout, Layouts } from '../../core/file/layout.js';
import type { Peers } from '../../core/file/peers.js';
import type { Logger } from '../../core/log.js';
import { parseDuration } from '../../core/units.js';
import { Cache } from '../../crds/client/cache.js';
import type { ResourceClient } from '../../crds/client/contract.js';
import { NodeTable } from '../../crds/internal/node-table.js';
import { Ring, THE_RING } from '../../crds/internal/ring.js';
import { cachedLayouts, cachedPeers, type PeerAccess } from '../../crds/ring-view.js';
import type { Settings } from '../../crds/settings.js';
import { StoragePeer } from '../../crds/storage-peer.js';
import type { KeyStore } from './key-store.js';
import { Keys } from './keys.js';

export interface VaultOptions {
  client: ResourceClient;
  settings: Settings;
  keyStore: KeyStore;
  /** The installation's CA, as it is now. */
  ca?: () => string;
  log: Logger;
}

/** What the gateway and the controllers both work with: the key, the peers and the tables. */
export interface Vault extends VaultOptions {
  keys: Keys;
  access: PeerAccess;
  peers: Peers;
  layouts: Layouts;
  /** These two come from the caches, and may lag. */
  ring(): Ring | undefined;
  currentLayout(): Layout | undefined;
  caches: { rings: Cache<Ring>; tables: Cache<NodeTable>; peers: Cache<StoragePeer> };
  /** Aborts when the process stops. */
  signal: AbortSignal;
}

export async function openVault(options: VaultOptions, signal: AbortSignal): Promise<Vault> {
  const { client, settings, log } = options;
  setMaxListeners(0, signal);
  const [rings, tables, peers] = await Promise.all([
    Cache.start(client, Ring, { signal, log }),
    Cache.start(client, NodeTable, { signal, log }),
    Cache.start(client, StoragePeer, { signal, log }),
  ]);
  const ring = (): Ring | undefined => rings.get(THE_RING);
  const layouts = cachedLayouts(tables);

  const keys = new Keys(options.keyStore, ring);
  const reloadKeys = (): Promise<void> =>
    keys
      .reload()
      .catch((error) => log.warn({ error: messageOf(error) }, 'cannot read the master key'));
  await reloadKeys();
  rings.subscribe((after, before) => {
    if (after?.metadata.generation !== before?.metadata.generation) void reloadKeys();
  });
  every(parseDuration(settings.peers.probeInterval), signal, () => void reloadKeys());

  const idleMs = parseDuration(settings.peers.timeout);
  const access: PeerAccess = {
    signer: () => keys.forReading().signer,
    ca: options.ca,
    timeouts: { idleMs, totalMs: 4 * idleMs },
  };
  return {
    ...options,
    keys,
    access,
    peers: cachedPeers(peers, access),
    layouts,
    ring,
    currentLayout: () => layouts(ring()?.spec.epoch ?? 0),
    caches: { rings, tables, peers },
    signal,
  };
}

export function every(intervalMs: number, signal: AbortSignal, tick: () => void): void {
  const timer = setInterval(tick, intervalMs);
  signal.addEventListener('abort', () => clearInterval(timer), { once: true });
}
