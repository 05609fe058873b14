import { randomBytes } from 'node:crypto';
import { RingvaultError } from '../../core/errors.js';
import type { FileVerdict } from '../../crds/audit-status.js';
import { ANNOTATIONS } from '../../crds/names.js';
import { StoredFile } from '../../crds/stored-file.js';
import type { Connection } from '../connect/connection.js';
import { waitForNone } from '../status/wait.js';

export interface AuditOptions {
  /** Challenges the peers afresh. */
  now?: boolean;
  /** Checks every byte. */
  full?: boolean;
  timeoutMs?: number;
}

/** A file's latest verdict, or a fresh one. Damage is a verdict, and not an error. */
export async function auditFile(
  { resources, namespace }: Pick<Connection, 'resources' | 'namespace'>,
  name: string,
  { now, full, timeoutMs = 15 * 60_000 }: AuditOptions = {},
): Promise<FileVerdict> {
  const ref = { namespace, name };
  let asked = false;
  let verdict: FileVerdict | undefined;

  const ask = async (): Promise<void> => {
    const request = `${full ? 'full' : 'now'}-${randomBytes(6).toString('hex')}`;
    const metadata = { annotations: { [ANNOTATIONS.audit]: request } };
    await resources.patch(StoredFile, ref, { metadata });
    asked = true;
  };

  await waitForNone(async () => {
    const { metadata, spec, status } = withContent(await resources.get(StoredFile, ref), ref);
    const { request, answer, ...latest } = status?.audit ?? {};
    const current = metadata.annotations?.[ANNOTATIONS.audit];
    // Somebody else's later request serves as well as ours, unless it asks for less.
    const serves = asked && current !== undefined && (!full || current.startsWith('full'));
    if (!now && !full) verdict = status?.audit && (latest as FileVerdict);
    else if (serves) verdict = request === current ? answer : undefined;
    // A full audit that somebody waits for is not replaced by a lesser one.
    else if (full || request === current || !current?.startsWith('full')) await ask();
    const advice = `are the auditors of the policy "${spec.auditPolicyName}" running?`;
    return verdict ? [] : [`no verdict on ${name} yet; ${advice}`];
  }, timeoutMs);
  return verdict!;
}

function withContent(
  file: StoredFile | undefined,
  { namespace, name }: { namespace: string; name: string },
): StoredFile {
  if (file?.status?.version) return file;
  throw new RingvaultError(
    'NotFound',
    file
      ? `StoredFile "${name}" has no content to audit yet; see "ringvault status"`
      : `there is no StoredFile "${name}" in namespace ${namespace}`,
  );
}
