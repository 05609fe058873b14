// Only the leader runs the controllers, so each of these series has one source at a time.
import { Counter, Gauge, type Registry } from 'prom-client';
import { latestVersion } from '../../core/file/head.js';
import { gradeOf, GRADES } from '../../core/file/health.js';
import { byteShares } from '../../core/file/shares.js';
import { parseDuration } from '../../core/units.js';
import { AuditPolicy } from '../../crds/audit-policy.js';
import { holds } from '../../crds/conditions.js';
import { FileRecord } from '../../crds/internal/file-record.js';
import { Ring } from '../../crds/internal/ring.js';
import { peerStates } from '../../crds/ring-view.js';
import { StoragePeer } from '../../crds/storage-peer.js';
import { StoredFile } from '../../crds/stored-file.js';
import type { Context } from './context.js';
import { recordHealth } from './upkeep/due.js';
import type { Upkeep } from './upkeep/upkeep.js';

/** Each with its help text and its labels. */
const GAUGES = {
  files: ['Files with content, by health.', 'health'],
  files_size_bytes: ['The size of the latest versions of all files, before redundancy.'],
  files_survivable_losses: ['The fewest further peers that any file can certainly lose.'],
  peer_online: ["1 while a peer answers the operator's probes.", 'peer'],
  peer_quarantined: ['1 while a peer is in quarantine.', 'peer'],
  peer_degraded_files: ['Files that cannot count on this peer for its shards.', 'peer'],
  peer_fair_share_ratio: ['The part of all stored bytes that a peer should hold.', 'peer'],
  policy_files: ['Files with content that name this policy.', 'policy'],
  policy_period_seconds: ["A policy's period.", 'policy'],
  policy_last_audit_timestamp_seconds: ["When any of a policy's files was last audited.", 'policy'],
  ring_epoch: ['The number of the current node table.'],
  ring_moves_paused: ['1 while moves between healthy peers are paused.'],
  backlog_files: ['Files that are due to be moved or repaired.', 'work'],
  backlog_bytes: ['An estimate of the bytes that this will write.', 'work'],
  resources_stalled: ['Resources that only a person can mend.', 'kind'],
} as const;

type Gauges = Record<keyof typeof GAUGES, Gauge>;

export function countReconciles(registry: Registry, signal: AbortSignal): Context['observe'] {
  const name = 'ringvault_reconciles_total';
  const reconciles = new Counter({
    name,
    help: 'Reconciles and upkeep tasks, by kind and result.',
    labelNames: ['kind', 'result'],
    registers: [registry],
  });
  for (const { kind } of [Ring, StoragePeer, AuditPolicy, StoredFile, FileRecord])
    for (const result of ['success', 'error']) reconciles.inc({ kind, result }, 0);
  signal.addEventListener('abort', () => registry.removeSingleMetric(name));
  return (kind, failed) => reconciles.inc({ kind, result: failed ? 'error' : 'success' });
}

/** Works the gauges out from the caches at each scrape, until the controllers stop. It needs no key. */
export function exportState(registry: Registry, context: Context, upkeep: Upkeep): void {
  const refresh = (): void => {
    for (const gauge of Object.values(gauges)) {
      gauge.reset();
      // Without labels, a reset leaves a sample of 0.
      gauge.remove({});
    }
    const records = context.records.list();
    measureFiles(gauges, context, upkeep, records);
    measureRing(gauges, context, records);
    measurePolicies(gauges, context, records);
  };
  const gauges = Object.fromEntries(
    Object.entries(GAUGES).map(([key, [help, ...labelNames]], i) => {
      const name = `ringvault_${key}`;
      context.signal.addEventListener('abort', () => registry.removeSingleMetric(name));
      // The registry collects in the order of registration, so the first refreshes them all.
      const collect = i === 0 ? refresh : undefined;
      return [key, new Gauge({ name, help, labelNames, collect, registers: [registry] })];
    }),
  ) as Gauges;
}

function measureFiles(gauges: Gauges, { vault }: Context, upkeep: Upkeep, all: FileRecord[]): void {
  const peers = peerStates(vault.caches.peers.list());
  const ring = { layouts: vault.layouts, peers: () => peers };
  for (const health of GRADES) gauges.files.set({ health }, 0);
  for (const { name } of peers) gauges.peer_degraded_files.set({ peer: name }, 0);

  const queues = { move: [] as FileRecord[], repair: [] as FileRecord[] };
  let [bytes, fewest] = [0, Infinity];
  for (const record of all) {
    const { troubles, survivableLosses } = recordHealth(record, ring);
    queues[troubles.size ? 'repair' : 'move'].push(record);
    const latest = latestVersion(record.spec.head);
    if (!latest) continue;
    gauges.files.inc({ health: gradeOf(troubles.size > 0, survivableLosses) });
    for (const peer of troubles.keys()) gauges.peer_degraded_files.inc({ peer });
    bytes += latest.root.bytes;
    fewest = Math.min(fewest, survivableLosses);
  }
  gauges.files_size_bytes.set(bytes);
  if (fewest < Infinity) gauges.files_survivable_losses.set(fewest);
  for (const [work, records] of Object.entries(queues)) {
    const backlog = upkeep.backlog(records);
    gauges.backlog_files.set({ work }, backlog.files);
    gauges.backlog_bytes.set({ work }, backlog.bytes);
  }
}

function measureRing(gauges: Gauges, context: Context, records: FileRecord[]): void {
  const { vault, files, policies } = context;
  const { rings, peers } = vault.caches;
  gauges.ring_epoch.set(vault.ring()?.spec.epoch ?? 0);
  gauges.ring_moves_paused.set(vault.ring()?.spec.pauseMoves ? 1 : 0);

  const layout = vault.currentLayout();
  const heads = records.map(({ spec }) => spec.head);
  const shares = layout && byteShares(layout, heads);
  for (const each of peers.list()) {
    const peer = each.metadata.name;
    gauges.peer_online.set({ peer }, Number(holds(each, 'Ready')));
    gauges.peer_quarantined.set({ peer }, Number(holds(each, 'Quarantined')));
    gauges.peer_fair_share_ratio.set({ peer }, shares?.get(peer)?.fairShare ?? 0);
  }
  for (const cache of [rings, peers, policies, files]) {
    const stalled = cache.list().filter((each) => holds(each, 'Stalled'));
    gauges.resources_stalled.set({ kind: cache.kind.kind }, stalled.length);
  }
}

/** These come from here and not from the auditors, so that they are there when no auditor is. */
function measurePolicies(gauges: Gauges, { policies }: Context, records: FileRecord[]): void {
  for (const { metadata, spec } of policies.list()) {
    gauges.policy_files.set({ policy: metadata.name }, 0);
    gauges.policy_period_seconds.set({ policy: metadata.name }, parseDuration(spec.period) / 1000);
  }
  const lastAudits = new Map<string, number>();
  const oldestFiles = new Map<string, number>();
  for (const { metadata, spec, status } of records) {
    if (!latestVersion(spec.head)) continue;
    // Users choose this name, so only one that exists may become a label.
    const named = spec.head.spec.auditPolicyName;
    const policy = policies.get({ name: named }) ? named : '(missing)';
    gauges.policy_files.inc({ policy });
    const created = Date.parse(metadata.creationTimestamp!);
    oldestFiles.set(policy, Math.min(created, oldestFiles.get(policy) ?? created));
    if (!status?.audit) continue;
    lastAudits.set(policy, Math.max(Date.parse(status.audit.time), lastAudits.get(policy) ?? 0));
  }
  for (const [policy, created] of oldestFiles) {
    const time = lastAudits.get(policy) ?? created;
    gauges.policy_last_audit_timestamp_seconds.set({ policy }, time / 1000);
  }
}
