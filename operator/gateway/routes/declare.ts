import type { Request } from 'express';
import { hasReason, RingvaultError } from '../../../core/errors.js';
import type { Head } from '../../../core/file/head.js';
import { AuditPolicy } from '../../../crds/audit-policy.js';
import { sameJson, update } from '../../../crds/client/update.js';
import { FINALIZER } from '../../../crds/names.js';
import { redundancyOf, shapeOf } from '../../../crds/redundancy.js';
import { validate } from '../../../crds/schema/validate.js';
import { StoredFile } from '../../../crds/stored-file.js';
import { policyNotFound, requireTable } from '../../vault/unworkable.js';
import type { Vault } from '../../vault/vault.js';
import type { Gateway } from '../gateway.js';
import { findFile, type FileRef } from './request.js';

type Wishes = Partial<StoredFile['spec']>;

/** Makes or changes the StoredFile for an upload, as far as the caller could have done that. */
export async function declareFile(
  gateway: Gateway,
  request: Request,
  ref: FileRef,
  wishes: Wishes,
): Promise<StoredFile> {
  const { vault, authorize } = gateway;
  const existing = await vault.client.get(StoredFile, ref);
  if (existing) refuseIfNotUploaded(existing);
  const wanted = validate(StoredFile, { metadata: ref, spec: { ...existing?.spec, ...wishes } });
  const isChange = !sameJson(existing?.spec, wanted.spec);
  if (isChange) {
    const access = existing
      ? ({ verb: 'update', ...ref } as const)
      : ({ verb: 'create', namespace: ref.namespace } as const);
    await authorize(request, { ...access, resource: 'storedfiles' });
  }
  await refuseIfUnworkable(vault, wanted);
  if (!existing && (await createFile(vault, wanted))) return findFile(vault, ref);
  if (!existing) return declareFile(gateway, request, ref, wishes);
  const file = await update(vault.client, StoredFile, ref, (file) => {
    Object.assign(file.spec, wishes);
    // Without it, a deletion could pass unseen and leave the content behind.
    file.metadata.finalizers = [...new Set([...(file.metadata.finalizers ?? []), FINALIZER])];
  });
  return file ?? findFile(vault, ref);
}

export function refuseIfNotUploaded({ spec, metadata }: StoredFile): void {
  if (metadata.deletionTimestamp)
    throw new RingvaultError('Conflict', 'the file is being deleted; try again when it is gone');
  if (spec.source) {
    throw new RingvaultError(
      'HasSource',
      `the content of "${metadata.name}" comes from spec.source; change the source, or remove that field to write directly`,
    );
  }
}

/** Refusing early leaves no StoredFile behind that could never be Ready. */
async function refuseIfUnworkable(vault: Vault, { spec }: StoredFile): Promise<void> {
  vault.keys.forWriting();
  requireTable(shapeOf(spec.redundancy), vault.currentLayout());
  if (!(await vault.client.get(AuditPolicy, { name: spec.auditPolicyName })))
    throw policyNotFound(spec.auditPolicyName);
}

/** The StoredFile that a head came from. It has no source: the content is on the ring. */
export function fileOf({ namespace, name, spec }: Head): StoredFile {
  return {
    metadata: { namespace, name },
    spec: { ...spec, redundancy: redundancyOf(spec.redundancy) },
  };
}

/** False if it exists already. */
export async function createFile(
  { client }: Vault,
  { metadata, spec }: StoredFile,
): Promise<boolean> {
  try {
    await client.create(StoredFile, { metadata: { ...metadata, finalizers: [FINALIZER] }, spec });
    return true;
  } catch (error) {
    if (hasReason(error, 'AlreadyExists')) return false;
    throw error;
  }
}
