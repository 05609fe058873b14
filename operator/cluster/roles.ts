// The operator's two Deployments.
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Registry } from 'prom-client';
import { serve } from '../../core/http/serve.js';
import type { ApiServer } from '../../crds/client/kube-server.js';
import { startControllers } from '../controllers/start.js';
import { startGateway } from '../gateway/start.js';
import { clusterAuthorizer, watchClientCa } from './authorizer.js';
import { Installation, type InstallationOptions } from './installation.js';
import { keySecret } from './key-secret.js';
import { whileLeading } from './leader.js';
import { CONTROLLERS, gatewayUrl, HTTPS_PORT } from './names.js';
import { Pki } from './pki.js';
import { anyAddress, TLS_DIR } from './pod-template.js';
import { watchTrust } from './trust.js';
import { startChores } from './chores.js';
import { clusterWorkloads } from './workloads.js';

/** Services go on sending connections to a pod for a moment after it is told to stop. */
const LINGER_MS = 5_000;
/** With the above, inside the pod's grace period of 60 s. */
const DRAIN_MS = 45_000;

export interface RoleContext extends InstallationOptions {
  server: ApiServer;
  podName: string;
  registry: Registry;
  stop: AbortSignal;
  /** Readiness never depends on the master key, or nothing could report what is wrong with it. */
  setReady(ready: boolean): void;
}

export async function runControllers(context: RoleContext): Promise<void> {
  const { client, namespace, config, registry, log, stop } = context;
  const trust = await watchTrust(context, stop);
  context.setReady(true);

  const lease = { namespace, name: CONTROLLERS };
  await whileLeading({ client, lease, identity: context.podName, log }, stop, async (signal) => {
    const site = await Installation.open(context, signal);
    const pki = new Pki(site, registry);
    await startChores(site, pki, signal);
    const controllers = await startControllers({
      client,
      settings: config.settings,
      keyStore: keySecret(client, namespace, config.masterKeySecret),
      workloads: (key) => clusterWorkloads(site, pki, trust, key),
      gateway: { url: gatewayUrl(namespace), ca: trust.gateway },
      ca: trust.peers,
      registry,
      log,
    });
    await aborted(signal);
    await controllers.close();
  });
}

export async function runGateway(context: RoleContext): Promise<void> {
  const { client, namespace, config, registry, log, stop } = context;
  const [trust, clientCa] = await Promise.all([
    watchTrust(context, stop),
    watchClientCa(client, stop, log),
  ]);
  const gateway = await startGateway({
    client,
    settings: config.settings,
    keyStore: keySecret(client, namespace, config.masterKeySecret),
    authorize: clusterAuthorizer(context.server),
    namespace,
    ca: trust.peers,
    registry,
    log,
  });
  const serving = await serve(gateway.handler, {
    host: anyAddress(),
    port: HTTPS_PORT,
    tlsDir: TLS_DIR,
    clientCa,
    graceMs: DRAIN_MS,
    log,
  });
  context.setReady(true);

  await aborted(stop);
  context.setReady(false);
  await sleep(LINGER_MS);
  await serving.close();
  await gateway.close();
}

async function aborted(signal: AbortSignal): Promise<void> {
  if (!signal.aborted) await once(signal, 'abort');
}
