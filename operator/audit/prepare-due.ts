// Whether a file's audit material is what its policy asks for. It reads no peer.
import { hash } from 'node:crypto';
import type { SchemeName } from '../../core/audit/scheme.js';
import { isRunningOut, supplyFor } from '../../core/audit/tables/supply.js';
import type { Annex } from '../../core/file/head.js';
import type { AuditPolicy } from '../../crds/audit-policy.js';
import { repairsOf } from '../../crds/audit-status.js';
import type { FileRecord } from '../../crds/internal/file-record.js';
import { treeId } from '../vault/records.js';

/** Merkle needs no material. */
export type PreparedScheme = Exclude<SchemeName, 'Merkle'>;

/** While a file's policy is missing, its material is left as it is. */
export function isPreparationDue(record: FileRecord, policy: AuditPolicy | undefined): boolean {
  if (!policy) return false;
  const { annexes } = record.spec.head;
  return (
    schemesDue(record, policy).length > 0 ||
    annexes.some((annex) => !isWanted(annex, record, policy))
  );
}

export function schemesDue(record: FileRecord, policy: AuditPolicy): PreparedScheme[] {
  const { versions, annexes } = record.spec.head;
  if (versions.length === 0) return [];
  return policy.spec.schemes
    .filter((scheme) => scheme !== 'Merkle')
    .filter((scheme) => {
      const own = annexes.filter((annex) => annex.scheme === scheme);
      const covers = coverage(scheme, record, policy);
      const isDue = (annex: Annex): boolean =>
        annex.covers !== covers ||
        !isWanted(annex, record, policy) ||
        (scheme !== 'BLS' && isRunningOut({ ...annex, used: usedOf(annex, record) }));
      return own.length === 0 || own.some(isDue);
    });
}

/** An annex is stored as safely as the newest version, and is of no use without its cursor. */
export function isWanted(annex: Annex, record: FileRecord, policy: AuditPolicy): boolean {
  const code = record.spec.head.versions.at(-1)?.code;
  return (
    policy.spec.schemes.includes(annex.scheme) &&
    annex.recordUid === record.metadata.uid &&
    annex.code.dataShards === code?.dataShards &&
    annex.code.parityShards === code.parityShards
  );
}

/** A digest of all that a scheme's material depends on. */
export function coverage(scheme: PreparedScheme, record: FileRecord, policy: AuditPolicy): string {
  const { versions, placement } = record.spec.head;
  const { untaggedTime } = record.status ?? {};
  // Tables hold wherever a shard is. Tags lie beside it, and so must follow a move or a repair.
  const mended = repairsOf(record.status);
  const terms =
    scheme === 'BLS'
      ? [placement.epochs, placement.absent, mended, untaggedTime]
      : supplyOf(scheme, policy);
  return hash('sha256', JSON.stringify([versions.map(treeId), terms]), 'hex').slice(0, 32);
}

export function supplyOf(scheme: PreparedScheme, { spec }: AuditPolicy): number {
  return supplyFor(scheme, spec.hashChallenge?.retentionYears);
}

export function usedOf({ name }: Annex, { status }: FileRecord): number {
  return status?.cursors?.[name] ?? 0;
}
