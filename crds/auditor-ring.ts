// How auditors are found, by their Leases, and how they are called.
import type { KeyObject } from 'node:crypto';
import { RingvaultError, messageOf } from '../core/errors.js';
import { exchange } from '../core/peer/exchange.js';
import { signGrant } from '../core/peer/grant.js';
import { microTime, type Lease } from './built-in.js';
import { GROUP, LABELS } from './names.js';

export const AUDITOR_LEASE_LABELS = { [`${GROUP}/auditor`]: 'true' };
/** Stands where a grant names a peer. No peer can have this name, so no peer accepts the grant. */
export const AUDITOR_AUDIENCE = `${GROUP}/auditors`;

const URL_ANNOTATION = `${GROUP}/url`;
const SERVER_NAME_ANNOTATION = `${GROUP}/server-name`;
const MAX_REPLY_SIZE = 16 * 1024 * 1024;
/** An audit of every byte of a large file may take this long. */
const PATIENCE_MS = 24 * 3_600_000;

export interface Auditor {
  identity: string;
  policyName: string;
  url: string;
  /** The name in its certificate, where `url` has a pod's address. */
  serverName?: string;
}

export function leaseOf(auditor: Auditor, namespace: string, seconds: number): Lease {
  const { identity, policyName, url, serverName } = auditor;
  return {
    metadata: {
      namespace,
      name: `auditor.${identity}`,
      labels: { ...AUDITOR_LEASE_LABELS, [LABELS.auditPolicy]: policyName },
      annotations: {
        [URL_ANNOTATION]: url,
        ...(serverName && { [SERVER_NAME_ANNOTATION]: serverName }),
      },
    },
    spec: {
      holderIdentity: identity,
      leaseDurationSeconds: seconds,
      renewTime: microTime(new Date()),
    },
  };
}

export function expiryOf({ spec }: Lease): number {
  return Date.parse(spec.renewTime ?? '') + (spec.leaseDurationSeconds ?? 0) * 1000 || 0;
}

export function liveAuditors(leases: Lease[]): Auditor[] {
  return leases
    .filter((lease) => expiryOf(lease) > Date.now())
    .map(({ metadata: { labels = {}, annotations = {} }, spec }) => ({
      identity: spec.holderIdentity ?? '',
      policyName: labels[LABELS.auditPolicy] ?? '',
      url: annotations[URL_ANNOTATION] ?? '',
      serverName: annotations[SERVER_NAME_ANNOTATION],
    }));
}

/** Posts JSON to an auditor, under a grant signed with the auditors' key. */
export async function callAuditor(
  { identity, url, serverName }: Auditor,
  path: string,
  json: unknown,
  access: { signer: KeyObject; ca?: () => string; signal?: AbortSignal; timeoutMs?: number },
): Promise<unknown> {
  const expires = new Date(Date.now() + 60_000);
  const grant = await signGrant(
    { peer: AUDITOR_AUDIENCE, verbs: ['audit'], expires },
    access.signer,
  );
  const headers = {
    authorization: `Bearer ${grant}`,
    'content-type': 'application/json',
  };
  const { timeoutMs = PATIENCE_MS } = access;
  const timeouts = { connectMs: 5_000, idleMs: timeoutMs, totalMs: timeoutMs };
  const body = Buffer.from(JSON.stringify(json));
  const reply = await exchange(
    { name: identity, url, ca: access.ca, serverName, timeouts },
    { method: 'POST', path, headers, body, reply: MAX_REPLY_SIZE, signal: access.signal },
  ).catch((cause: unknown) => {
    const message = `auditor ${identity} did not answer (${messageOf(cause)}); try again`;
    throw new RingvaultError('Unavailable', message, { cause });
  });
  const answer = JSON.parse(new TextDecoder().decode(reply.body)) as unknown;
  if (reply.status === 200) return answer;
  const { reason, message } = answer as { reason: string; message: string };
  throw new RingvaultError(reason, message);
}
