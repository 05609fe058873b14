import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { z } from 'zod';
import { messageOf } from '../core/errors.js';
import { createRegistry, healthHandler } from '../core/http/health.js';
import { serve } from '../core/http/serve.js';
import { parseAuditorCredentials } from '../core/keys/auditor-credentials.js';
import { createLogger } from '../core/log.js';
import { ApiServer } from '../crds/client/kube-server.js';
import { KubeClient } from '../crds/client/kube.js';
import { objectName } from '../crds/schema/fields.js';
import { parse } from '../crds/schema/validate.js';
import { startAuditor, type RunningAuditor } from './auditor.js';
import { createAuditMetrics } from './metrics.js';

const CA_RELOAD_MS = 5_000;

const port = z.coerce.number().int().min(0).max(65_535);
const environment = z.object({
  RINGVAULT_POLICY: objectName,
  RINGVAULT_NAMESPACE: objectName,
  RINGVAULT_POD_NAME: objectName,
  RINGVAULT_POD_IP: z.string().optional(),
  RINGVAULT_CREDENTIALS_FILE: z.string(),
  RINGVAULT_TLS_DIR: z.string().optional(),
  RINGVAULT_TLS_SERVER_NAME: z.string().optional(),
  RINGVAULT_CA_FILE: z.string().optional(),
  RINGVAULT_HOST: z.string().default('127.0.0.1'),
  RINGVAULT_PORT: port.default(7444),
  RINGVAULT_METRICS_PORT: port.default(8080),
});

const log = createLogger('auditor');
try {
  const env = parse(environment, { ...process.env }, 'The environment');
  const { RINGVAULT_HOST: host, RINGVAULT_TLS_DIR: tlsDir } = env;
  const caFile = env.RINGVAULT_CA_FILE ?? (tlsDir && join(tlsDir, 'ca.crt'));
  const registry = createRegistry('auditor');

  let auditor: RunningAuditor | undefined = undefined;
  const stop = (): void => void Promise.resolve(auditor?.close()).then(() => process.exit(0));
  process.once('SIGTERM', stop).once('SIGINT', stop);
  const health = healthHandler({ registry, ready: () => auditor !== undefined });
  await serve(health, { host, port: env.RINGVAULT_METRICS_PORT });
  auditor = await startAuditor({
    client: new KubeClient(ApiServer.load()),
    policyName: env.RINGVAULT_POLICY,
    namespace: env.RINGVAULT_NAMESPACE,
    identity: env.RINGVAULT_POD_NAME,
    credentials: parseAuditorCredentials(readFileSync(env.RINGVAULT_CREDENTIALS_FILE, 'utf8')),
    ca: caFile ? followFile(caFile) : undefined,
    listen: {
      ...{ host, tlsDir, port: env.RINGVAULT_PORT },
      ...{ address: env.RINGVAULT_POD_IP, serverName: env.RINGVAULT_TLS_SERVER_NAME },
    },
    metrics: createAuditMetrics(registry),
    log,
  });
  log.info({ policy: env.RINGVAULT_POLICY }, 'auditing');
} catch (error) {
  log.fatal(messageOf(error));
  process.exit(1);
}

/** The CA bundle changes when the CA is rolled over. */
function followFile(path: string): () => string {
  let last = { time: Date.now(), text: readFileSync(path, 'utf8') };
  return () => {
    if (Date.now() - last.time > CA_RELOAD_MS) {
      last = { time: Date.now(), text: readFileSync(path, 'utf8') };
    }
    return last.text;
  };
}
