import type { Registry } from 'prom-client';
import type { MasterKey } from '../../core/keys/master-key.js';
import { parseDuration } from '../../core/units.js';
import { AuditPolicy } from '../../crds/audit-policy.js';
import { Cache } from '../../crds/client/cache.js';
import { eventRecorder } from '../../crds/client/events.js';
import { FileRecord } from '../../crds/internal/file-record.js';
import { StoredFile } from '../../crds/stored-file.js';
import { openVault, type VaultOptions } from '../vault/vault.js';
import type { Context } from './context.js';
import { startFileController } from './file/controller.js';
import { countReconciles, exportState } from './metrics.js';
import { startPeerController } from './peer/controller.js';
import { startPolicyController } from './policy.js';
import { startRingController } from './ring/controller.js';
import { taskClient, type GatewayAddress } from './task-client.js';
import { Upkeep } from './upkeep/upkeep.js';
import type { Workloads } from './workloads.js';

export interface ControllerOptions extends VaultOptions {
  /** Called once, when there first is a master key. */
  workloads(key: () => MasterKey): Workloads;
  gateway: GatewayAddress;
  registry: Registry;
}

export async function startControllers(
  options: ControllerOptions,
): Promise<{ close(): Promise<void> }> {
  const { client, log, settings } = options;
  const stop = new AbortController();
  const { signal } = stop;
  const [vault, files, records, policies] = await Promise.all([
    openVault(options, signal),
    Cache.start(client, StoredFile, { signal, log }),
    Cache.start(client, FileRecord, { signal, log }),
    Cache.start(client, AuditPolicy, { signal, log }),
  ]);
  let workloads: Workloads | undefined;
  const intervalMs = parseDuration(settings.peers.probeInterval);
  const context: Context = {
    client,
    log,
    signal,
    vault,
    files,
    records,
    policies,
    intervalMs,
    maxBackoffMs: 6 * intervalMs,
    event: eventRecorder(client, 'ringvault-operator', log),
    observe: countReconciles(options.registry, signal),
    runTask: taskClient(options.gateway, vault.keys),
    workloads() {
      vault.keys.forReading();
      return (workloads ??= options.workloads(() => vault.keys.forReading()));
    },
  };

  const upkeep = new Upkeep(context);
  exportState(options.registry, context, upkeep);
  const queues = [
    startRingController(context, () => upkeep.backlog()),
    startPeerController(context),
    startPolicyController(context),
    startFileController(context, upkeep),
  ];
  return {
    async close() {
      stop.abort();
      await Promise.all(queues.map((queue) => queue.idle()));
    },
  };
}
