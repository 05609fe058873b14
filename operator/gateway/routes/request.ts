// What the file routes read from a request.
import type { Request } from 'express';
import { z } from 'zod';
import { RingvaultError } from '../../../core/errors.js';
import type { Head, Version } from '../../../core/file/head.js';
import { FileRecord } from '../../../crds/internal/file-record.js';
import { formatShape } from '../../../crds/redundancy.js';
import { parse, validateName } from '../../../crds/schema/validate.js';
import { StoredFile } from '../../../crds/stored-file.js';
import type { Vault } from '../../vault/vault.js';
import type { VersionInfo } from '../api.js';
import type { Access } from '../authorizer.js';
import type { Gateway } from '../gateway.js';

export const FILE_ROUTE = '/v1/namespaces/:namespace/files/:name';

export interface FileRef {
  namespace: string;
  name: string;
}

export const count = z
  .string()
  .regex(/^[0-9]{1,15}$/, 'must be a whole number')
  .transform(Number);

export function queryOf<Shape extends z.ZodRawShape>(
  request: Request,
  shape: Shape,
): z.output<z.ZodObject<Shape>> {
  return parse(z.strictObject(shape), { ...request.query }, 'The query');
}

export function refOf(request: Request): FileRef {
  const { namespace, name } = request.params as unknown as FileRef;
  validateName(StoredFile, name, namespace);
  return { namespace, name };
}

/** The file that the request names, if the caller may do this with its content. */
export async function authorizeContent(
  gateway: Gateway,
  request: Request,
  verb: Access['verb'],
): Promise<FileRef> {
  const ref = refOf(request);
  await gateway.authorize(request, {
    verb,
    resource: 'storedfiles',
    subresource: 'content',
    ...ref,
  });
  return ref;
}

export async function findFile({ client }: Vault, ref: FileRef): Promise<StoredFile> {
  const file = await client.get(StoredFile, ref);
  if (file && !file.metadata.deletionTimestamp) return file;
  throw new RingvaultError(
    'NotFound',
    `there is no StoredFile "${ref.name}" in the namespace "${ref.namespace}"`,
  );
}

/** The head of a file that has a StoredFile. Retained content has none, and is not served. */
export async function findHead(vault: Vault, ref: FileRef): Promise<Head> {
  const name = vault.keys.forReading().fileId(ref.namespace, ref.name);
  const [, record] = await Promise.all([
    findFile(vault, ref),
    vault.client.get(FileRecord, { name }),
  ]);
  if (record) return record.spec.head;
  throw new RingvaultError('NotFound', `${ref.namespace}/${ref.name} has no content yet`);
}

export function etagOf(version: Version): string {
  return `"${version.id}"`;
}

export function matchesEtag(header: string | undefined, version: Version | undefined): boolean {
  const tags = header?.split(',').map((tag) => tag.trim()) ?? [];
  return !!version && (tags.includes('*') || tags.includes(etagOf(version)));
}

export function checkIfMatch({ headers }: Request, version: Version | undefined): void {
  if (headers['if-match'] && !matchesEtag(headers['if-match'], version))
    throw preconditionFailed(version);
}

/** If-Match and If-None-Match, for a write (RFC 9110, section 13.1). */
export function preconditionOf(request: Request): (latest: Version | undefined) => void {
  return (latest) => {
    checkIfMatch(request, latest);
    if (matchesEtag(request.headers['if-none-match'], latest)) throw preconditionFailed(latest);
  };
}

function preconditionFailed(version: Version | undefined): RingvaultError {
  const state = version
    ? `is at version ${version.number}, with the ETag ${etagOf(version)}`
    : 'has no content';
  return new RingvaultError('PreconditionFailed', `the file ${state}`);
}

export function versionInfo(version: Version): VersionInfo {
  const { number, time, root, sha256, fileName, code } = version;
  return {
    version: number,
    etag: etagOf(version),
    time,
    size: root.bytes,
    sha256,
    fileName,
    redundancy: formatShape(code),
  };
}
