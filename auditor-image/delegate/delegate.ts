import { Gauge, type Registry } from 'prom-client';
import { parseAuditorCredentials } from '../../core/keys/auditor-credentials.js';
import type { Logger } from '../../core/log.js';
import { parseDuration } from '../../core/units.js';
import { AuditPolicy } from '../../crds/audit-policy.js';
import { DELEGATED_POLICY } from '../../crds/catalogue.js';
import type { ResourceClient } from '../../crds/client/contract.js';
import { validate } from '../../crds/schema/validate.js';
import { startAuditor } from '../auditor.js';
import { createAuditMetrics } from '../metrics.js';
import { repeat } from '../repeat.js';
import type { Bundle } from './bundle.js';
import { Mirror } from './mirror.js';
import { Origin } from './origin.js';

const MAX_REFRESH_MS = 300_000;

export interface DelegateOptions {
  bundle: Bundle;
  /** Where this delegate keeps its verdicts, trust and history of the installation. */
  store: ResourceClient;
  /** As in an AuditPolicy. The scheme is Merkle, the one that needs no secret. */
  terms: Partial<Pick<AuditPolicy['spec'], 'period' | 'timeout' | 'cycleLength'>>;
  registry: Registry;
  log: Logger;
}

/** Audits one installation from outside. Rejects if its gateway cannot be reached, or refuses. */
export async function startDelegate(options: DelegateOptions): Promise<{ close(): Promise<void> }> {
  const { bundle, store, terms, registry, log } = options;
  const credentials = parseAuditorCredentials(bundle.credentials);
  const stop = new AbortController();
  const { signal } = stop;

  const policy = validate(AuditPolicy, { metadata: { name: DELEGATED_POLICY }, spec: terms });
  await store.apply(AuditPolicy, policy, 'ringvault-auditor');
  const origin = await Origin.reach(bundle, credentials.signer, signal);
  const mirror = new Mirror(origin, store, signal);
  await mirror.refresh();

  const auditor = await startAuditor({
    ...{ client: mirror.client, credentials, log, serverName: origin.tls.serverName },
    ...{ policyName: DELEGATED_POLICY, identity: bundle.name, namespace: 'default' },
    metrics: createAuditMetrics(registry),
    checksRepairs: true,
  });
  const isUp = new Gauge({
    name: 'ringvault_delegation_up',
    help: "1 while the installation's gateway answers and accepts the bundle.",
    registers: [registry],
  });
  const interval = Math.min(parseDuration(policy.spec.period) / 4, MAX_REFRESH_MS);
  isUp.set(1);
  const following = repeat('read the catalogue', { log, signal, retryMs: interval }, async () => {
    await mirror.refresh().catch((error: unknown) => {
      isUp.set(0);
      throw error;
    });
    isUp.set(1);
    return interval;
  });
  return {
    async close() {
      await auditor.close();
      stop.abort();
      await following;
    },
  };
}
