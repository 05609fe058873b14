import { setTimeout as sleep } from 'node:timers/promises';
import { RingvaultError } from '../../core/errors.js';
import { AuditPolicy } from '../../crds/audit-policy.js';
import { openDamage } from '../../crds/audit-status.js';
import type { Kind, Resource, ResourceClient } from '../../crds/client/contract.js';
import { conditionOf, isReady } from '../../crds/conditions.js';
import { FileRecord } from '../../crds/internal/file-record.js';
import { Ring, THE_RING } from '../../crds/internal/ring.js';
import { StoragePeer } from '../../crds/storage-peer.js';
import { StoredFile } from '../../crds/stored-file.js';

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
    ...records.flatMap((record) => workDue(record, ring)),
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

function workDue({ spec: { head, garbage }, status }: FileRecord, ring: Ring): string[] {
  const subject = `StoredFile ${head.namespace}/${head.name}`;
  const { epochs, absent } = head.placement;
  if (openDamage(status).length || absent.length) return [`${subject} is due to be repaired`];
  if (epochs.some((epoch) => epoch !== ring.spec.epoch)) return [`${subject} is due to be moved`];
  return garbage && !ring.spec.pauseCollection ? [`${subject} has shards to drop`] : [];
}
