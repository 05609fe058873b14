import { Registry } from 'prom-client';
import { keyFile } from '../../cli/local/key-file.js';
import { createLogger } from '../../core/log.js';
import { parseSettings } from '../../crds/settings.js';
import { startControllers } from '../../operator/controllers/start.js';
import { openVault } from '../../operator/vault/vault.js';

/** A gateway's view of a store, in this process, through a client that a test may tamper with. */
export async function secondVault({ defer }, store, client = store.resources, settings = {}) {
  const stop = new AbortController();
  defer(() => stop.abort());
  return openVault(optionsFor(store, client, settings), stop.signal);
}

/** More controllers, as if a second leader were running. Peers that it releases are only noted. */
export async function secondLeader({ defer }, store, client) {
  const removed = [];
  const registry = new Registry();
  const leader = await startControllers({
    ...optionsFor(store, client, { peers: { probeInterval: '200ms' } }),
    registry,
    gateway: { url: store.url },
    workloads: () => ({
      ensurePeer: async ({ status }) => ({ url: status.url }),
      removePeer: async ({ metadata }) => void removed.push(metadata.name),
      ensureAuditors: async ({ spec }) => ({ readyReplicas: spec.auditors.replicas }),
      removeAuditors: async () => {},
    }),
  });
  defer(() => leader.close());
  const passes = async () =>
    (await registry.getSingleMetric('ringvault_reconciles_total').get()).values.reduce(
      (sum, { value }) => sum + value,
      0,
    );
  return { removed, passes };
}

function optionsFor(store, client, settings) {
  return {
    client,
    settings: parseSettings(settings),
    keyStore: keyFile(store.dir),
    log: createLogger('second', 'silent'),
  };
}
