import type { SealedEvidence } from '../../core/audit/evidence.js';
import { isAuthentic } from '../../core/audit/history.js';
import { RingvaultError } from '../../core/errors.js';
import { decodePublicKey } from '../../core/peer/grant.js';
import type { ResourceClient } from '../../crds/client/contract.js';
import { Ring, THE_RING } from '../../crds/internal/ring.js';
import { readText } from '../connect/gateway-client.js';
import type { Connection } from '../connect/connection.js';
import { findingsOf, type Findings } from './findings.js';

export const REPORT_FORMAT = 1;
export const MAX_REPORT_BYTES = 256 * 2 ** 20;

/** All of it is either under the seal, or follows from what is. */
export interface Report extends Findings, SealedEvidence {
  format: typeof REPORT_FORMAT;
  /** The public key that it was checked with. A reader must get theirs from elsewhere. */
  auditorKey: string;
}

export async function fetchReport(
  { gateway, resources }: Connection,
  periodMs: number,
): Promise<Report> {
  const query = { seconds: Math.ceil(periodMs / 1000) };
  const response = await gateway.request('GET', '/v1/evidence', { query });
  const sealed = JSON.parse(await readText(response, MAX_REPORT_BYTES / 4)) as SealedEvidence;
  return reportOn(sealed, await auditorKeyOf(resources));
}

export function reportOn({ evidence, seal }: SealedEvidence, auditorKey: string): Report {
  const keys = [decodePublicKey(auditorKey)];
  const authentic = evidence.statements
    .filter((signed) => isAuthentic(signed, keys))
    .map(({ statement }) => statement);
  return { format: REPORT_FORMAT, ...findingsOf(evidence, authentic), auditorKey, seal, evidence };
}

export async function auditorKeyOf(resources: ResourceClient): Promise<string> {
  const key = (await resources.get(Ring, THE_RING))?.status?.auditorKey;
  if (key) return key;
  throw new RingvaultError(
    'Unavailable',
    'the operator has not published the auditors\' key yet; see "ringvault status"',
  );
}

export function requireAuthentic({ summary: { rejectedStatements } }: Report): void {
  if (!rejectedStatements) return;
  throw new RingvaultError(
    'Damaged',
    `the auditors did not sign ${rejectedStatements} of the statements, so the history was altered; find out who can write AuditLogs and FileRecords`,
  );
}
