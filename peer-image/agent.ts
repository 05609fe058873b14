import { healthHandler } from '../core/http/health.js';
import { serve, type Serving } from '../core/http/serve.js';
import type { Logger } from '../core/log.js';
import { grantVerifier, type TrustedKeys } from '../core/peer/grant.js';
import { createApp } from './app.js';
import type { Backend } from './backend/backend.js';
import { agentMetrics } from './metrics.js';
import { operationsOn } from './operations.js';
import { openStore } from './store/store.js';

export interface PeerOptions extends TrustedKeys {
  name: string;
  backend: Backend;
  capacityBytes?: number;
  host?: string;
  port?: number;
  tlsDir?: string;
  /** Serves the health pages and the metrics on a second port too, without TLS. */
  metricsPort?: number;
  log?: Logger;
}

/** Starts even while the backend is down; /readyz tells when it answers. */
export async function startPeer(options: PeerOptions): Promise<Serving & { metricsUrl: string }> {
  const { name, host, port, tlsDir, metricsPort, log } = options;
  const store = openStore(options.backend, options.capacityBytes, log);
  const operations = operationsOn(store);
  const metrics = agentMetrics(name, Object.keys(operations), store.space);
  const health = healthHandler({ registry: metrics.registry, ready: store.identity.read });
  const app = createApp({ operations, verify: grantVerifier(name, options), health, metrics, log });

  const main = await serve(app, { host, port, tlsDir, log });
  try {
    const plain =
      metricsPort === undefined ? main : await serve(health, { host, port: metricsPort });
    const close = async (): Promise<void> =>
      void (await Promise.all([main.close(), plain.close()]));
    return { url: main.url, metricsUrl: `${plain.url}/metrics`, close };
  } catch (error) {
    await main.close();
    throw error;
  }
}
