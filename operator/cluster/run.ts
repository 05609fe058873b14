import { readFile } from 'node:fs/promises';
import { hostname } from 'node:os';
import { messageOf } from '../../core/errors.js';
import { createRegistry, healthHandler } from '../../core/http/health.js';
import { serve } from '../../core/http/serve.js';
import { createLogger } from '../../core/log.js';
import { VERSION } from '../../core/version.js';
import { ApiServer } from '../../crds/client/kube-server.js';
import { KubeClient } from '../../crds/client/kube.js';
import { parseConfig } from './config.js';
import { METRICS_PORT } from './names.js';
import { anyAddress } from './pod-template.js';
import { runControllers, runGateway } from './roles.js';

const CONFIG_FILE = '/etc/ringvault/config/config.json';
const ROLES = { controllers: runControllers, gateway: runGateway };

/** Runs a role in its pod until that is told to stop, and resolves to the exit code. */
export async function run(role: keyof typeof ROLES): Promise<number> {
  const log = createLogger(role);
  const stop = new AbortController();
  for (const signal of ['SIGTERM', 'SIGINT']) process.once(signal, () => stop.abort());
  process.once('uncaughtException', (err) => {
    log.fatal({ err }, 'crashed');
    process.exit(1);
  });
  try {
    const config = parseConfig(JSON.parse(await readFile(CONFIG_FILE, 'utf8')));
    const server = ApiServer.load();
    const registry = createRegistry(role);
    let ready = false;
    const health = healthHandler({ registry, ready: () => ready });
    await serve(health, { host: anyAddress(), port: METRICS_PORT });
    log.info({ version: VERSION }, 'starting');
    await ROLES[role]({
      server,
      client: new KubeClient(server),
      namespace: process.env.POD_NAMESPACE ?? server.namespace,
      podName: process.env.POD_NAME ?? hostname(),
      config,
      registry,
      log,
      stop: stop.signal,
      setReady: (value) => (ready = value),
    });
  } catch (error) {
    if (error !== stop.signal.reason) {
      log.fatal(messageOf(error));
      return 1;
    }
  }
  log.info('stopped');
  return 0;
}
