// What a FileRecord says about the audits that it needs.
import { isPlacedAt, UNKNOWN_EPOCH } from '../core/file/layout.js';
import { repairsOf } from '../crds/audit-status.js';
import type { FileRecord } from '../crds/internal/file-record.js';

/** The value of the audit annotation, while it has not been answered. */
export function openRequest({ spec, status }: FileRecord): string | undefined {
  return spec.auditRequest && spec.auditRequest !== status?.audit?.request
    ? spec.auditRequest
    : undefined;
}

/** Changes with each write and each repair, and when a write that was left incomplete is made whole. */
export function contentMark(record: FileRecord): string {
  const { versions, placement } = record.spec.head;
  const { number, root } = versions.at(-1)!;
  const [epoch = UNKNOWN_EPOCH] = placement.epochs;
  const whole = epoch !== UNKNOWN_EPOCH && isPlacedAt(placement, epoch) && !placement.absent.length;
  const parts = [
    number,
    root.shards[0]!.slice(0, 16),
    repairsOf(record.status),
    whole ? 'whole' : 'part',
  ];
  return parts.join('/');
}

export function needsFirstAudit(record: FileRecord): boolean {
  return record.status?.audited !== contentMark(record);
}

/**
 * While this stays the same, nothing of the file was deleted (a collection raises the fence first),
 * moved or mended: a shard that a peer had to have, it still has to have, and in the same state.
 */
export function basisOf(record: FileRecord): string {
  const { metadata, spec } = record;
  return JSON.stringify([metadata.uid, spec.fence, spec.head.placement, repairsOf(record.status)]);
}

export function lastChecked({ metadata, status }: FileRecord): number {
  return Date.parse(status?.audit?.time ?? metadata.creationTimestamp!);
}

/** How many one-time challenges each annex has left. */
export function challengesLeft({ spec, status }: FileRecord): [scheme: string, left: number][] {
  return spec.head.annexes
    .filter(({ challenges }) => challenges > 0)
    .map(({ name, scheme, challenges }) => [scheme, challenges - (status?.cursors?.[name] ?? 0)]);
}
