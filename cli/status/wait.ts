import { setTimeout as sleep } from 'node:timers/promises';
import { RingvaultError } from '../../core/errors.js';
import { AuditPolicy } from '../../crds/audit-policy.js';
import type { Kind, Resource, ResourceClient } from '../../crds/client/contract.js';
import { conditionOf, holds, isReady } from '../../crds/conditions.js';
import { FileRecord } from '../../crds/internal/file-record.js';
import { Ring, THE_RING } from '../../crds/internal/ring.js';
import { StoragePeer } from '../../crds/storage-peer.js';
import { StoredFile } from '../../crds/stored-file.js';
import { sameJson } from '../../crds/client/update.js';
import { NodeTable, nodeTableName } from '../../crds/internal/node-table.js';
import { dueChores, type Chore } from '../../operator/controllers/upkeep/due.js';
import { isLive } from '../../operator/vault/record-state.js';

const MAX_SHOWN = 10;

/** Polls until `pending` lists nothing, or fails with what it listed last. */
export async function waitForNone(
  pending: () => Promise<string[]>,
  timeoutMs: number,
): Promise<void> {
  const started = Date.now();
  for (let left = await pending(); left.length; left = await pending()) {
    const waited = Date.now() - started;
    if (waited >= timeoutMs) {
      const more = left.length > MAX_SHOWN ? [`and ${left.length - MAX_SHOWN} more`] : [];
      const lines = [
        `still waiting after ${timeoutMs / 1000}s:`,
        ...left.slice(0, MAX_SHOWN),
        ...more,
      ];
      throw new RingvaultError('TimedOut', lines.join('\n  '));
    }
    await sleep(Math.min(50 + waited / 10, 2000, timeoutMs - waited));
  }
}

export async function unreadyFiles(
  resources: ResourceClient,
  namespace: string,
  names: string[],
): Promise<string[]> {
  const reasons = names.map(async (name) => {
    const file = await resources.get(StoredFile, { name, namespace });
    if (file) return whyNotReady(StoredFile, file);
    throw new RingvaultError(
      'NotFound',
      `there is no StoredFile "${name}" in namespace ${namespace}`,
    );
  });
  return (await Promise.all(reasons)).flat();
}

/** Everything that keeps the store from being at rest. Causes are read before their effects. */
export async function pendingWork(resources: ResourceClient): Promise<string[]> {
  const policies = await resources.list(AuditPolicy);
  const peers = await resources.list(StoragePeer);
  const ring = await resources.get(Ring, THE_RING);
  if (!ring) return ['the operator has not started'];
  const files = await resources.list(StoredFile);
  const records = await resources.list(FileRecord);
  return [
    ...peers.flatMap((peer) => whyNotReady(StoragePeer, peer)),
    ...policies.flatMap((policy) => whyNotReady(AuditPolicy, policy)),
    ...files.flatMap((file) => whyNotReady(StoredFile, file)),
    ...whyNotReady(Ring, ring),
    ...peers.flatMap(undrained),
    ...(await outsideRing(resources, ring, peers)),
    ...records.flatMap((record) => workDue(record, ring, peers, policies)),
  ];
}

export function whyNotReady({ kind }: Kind, object: Resource): string[] {
  const { name, namespace, deletionTimestamp } = object.metadata;
  const subject = `${kind} ${namespace ? `${namespace}/` : ''}${name}`;
  const ready = conditionOf(object, 'Ready');
  if (deletionTimestamp) return [`${subject} is being deleted: ${ready?.message ?? 'just now'}`];
  if (isReady(object)) return [];
  if (ready && ready.status !== 'True') return [`${subject}: ${ready.reason}: ${ready.message}`];
  return [`${subject}: the operator has not seen its latest change`];
}

/** The peers whose spec or disk the node table does not follow yet. */
export async function outsideRing(
  resources: ResourceClient,
  ring: Ring | undefined,
  peers: StoragePeer[],
): Promise<string[]> {
  const table = await resources.get(NodeTable, { name: nodeTableName(ring?.spec.epoch ?? 0) });
  return peers.flatMap((peer) => {
    const {
      metadata: { name },
      spec: { weight, zone, drain },
      status,
    } = peer;
    const member = table?.spec.members.find((each) => each.name === name);
    if (drain || holds(peer, 'Quarantined') || !holds(peer, 'Ready')) return [];
    return sameJson(member, { name, weight, zone, store: status?.storeId })
      ? []
      : [`StoragePeer ${name} is about to get its share of the ring`];
  });
}

function undrained(peer: StoragePeer): string[] {
  const drained = conditionOf(peer, 'Drained');
  // A quarantined peer that the ring cannot do without stays, and nothing is due.
  const isStuck =
    drained?.reason === 'TooFewPeers' && !peer.spec.drain && !peer.metadata.deletionTimestamp;
  return drained?.status === 'False' && !isStuck
    ? [`StoragePeer ${peer.metadata.name} is leaving: ${drained.message}`]
    : [];
}

const DUE: Record<Chore, string> = {
  publish: 'has a head to send to the peers',
  place: 'is due to be moved or repaired',
  collect: 'has shards to drop',
  recode: 'is due to be written again',
  prepare: 'is due to be prepared for its audits',
};

function workDue(
  record: FileRecord,
  { spec }: Ring,
  peers: StoragePeer[],
  policies: AuditPolicy[],
): string[] {
  const { head, sessions } = record.spec;
  const admitted = peers
    .filter(({ status }) => status?.storeId)
    .map((peer) => ({ name: peer.metadata.name, online: holds(peer, 'Ready') }));
  const policy = policies.find(({ metadata }) => metadata.name === head.spec.auditPolicyName);
  const due = dueChores(
    record,
    { epoch: spec.epoch, keyId: spec.keyId, peers: () => admitted },
    policy,
  )
    .filter((chore) => chore !== 'collect' || !spec.pauseCollection)
    .map((chore) => DUE[chore]);
  if (sessions.some((session) => isLive(session))) due.push('is being written or moved');
  return due.slice(0, 1).map((what) => `StoredFile ${head.namespace}/${head.name} ${what}`);
}
