import type { Registry } from 'prom-client';
import { startAuditor, type RunningAuditor } from '../../auditor-image/auditor.js';
import { createAuditMetrics } from '../../auditor-image/metrics.js';
import { RingvaultError } from '../../core/errors.js';
import type { MasterKey } from '../../core/keys/master-key.js';
import type { Logger } from '../../core/log.js';
import type { Workloads } from '../../operator/controllers/workloads.js';
import { PeerProcesses, type PeerProcessOptions } from './peer-processes.js';

export interface LocalWorkloads {
  peers: PeerProcesses;
  using(key: () => MasterKey): Workloads;
  close(): Promise<void>;
}

/** Peers are processes, and auditors run in this one. */
export function localWorkloads(
  options: PeerProcessOptions & { registry: Registry; log: Logger },
): LocalWorkloads {
  const { client, namespace, log } = options;
  const peers = new PeerProcesses(options);
  const metrics = createAuditMetrics(options.registry);
  const auditors = new Map<string, { vaultId: string; running: RunningAuditor[] }>();

  async function scaleDown(policyName: string, replicas: number): Promise<void> {
    const extra = auditors.get(policyName)?.running.splice(replicas) ?? [];
    await Promise.all(extra.map((auditor) => auditor.close()));
  }

  async function scale(policyName: string, replicas: number, key: MasterKey): Promise<void> {
    await scaleDown(policyName, auditors.get(policyName)?.vaultId === key.vaultId ? replicas : 0);
    const running = auditors.get(policyName)?.running ?? [];
    auditors.set(policyName, { vaultId: key.vaultId, running });
    while (running.length < replicas) {
      const identity = `${policyName}-${running.length}`;
      const credentials = key.auditor;
      running.push(
        await startAuditor({
          client,
          policyName,
          identity,
          namespace,
          credentials,
          metrics,
          log: log.child({ identity }),
        }),
      );
    }
  }

  return {
    peers,
    using: (key) => ({
      ensurePeer: (peer) => peers.ensure(peer, key()),
      removePeer: (peer) => peers.remove(peer),
      async ensureAuditors({ metadata, spec }) {
        await scale(metadata.name, spec.auditors.replicas, key());
        return { readyReplicas: spec.auditors.replicas };
      },
      removeAuditors: (policyName) => scaleDown(policyName, 0),
      importVolume() {
        throw new RingvaultError(
          'SourceUnsupported',
          'local mode has no volumes; use "ringvault put"',
        );
      },
    }),
    async close() {
      await Promise.all([...auditors.keys()].map((policyName) => scaleDown(policyName, 0)));
      await peers.close();
    },
  };
}
