// What a report is made from. docs/formats/report.md describes the format.
import { sign, verify, type KeyObject } from 'node:crypto';
import { z } from 'zod';
import { GRADES } from '../file/health.js';
import { canonical, signedSchema } from './history.js';

export const EVIDENCE_FORMAT = 1;
const DOMAIN = 'ringvault audit evidence\n';

const peer = z.strictObject({
  name: z.string(),
  zone: z.string().optional(),
  weight: z.int(),
  state: z.enum(['Online', 'Offline', 'Draining', 'Quarantined']),
  /** Its part of all stored bytes, by the node tables. */
  share: z.number(),
  trust: z.string(),
});

const file = z.strictObject({
  id: z.string(),
  namespace: z.string(),
  name: z.string(),
  fileName: z.string().optional(),
  version: z.int(),
  size: z.int(),
  sha256: z.string().optional(),
  redundancy: z.string(),
  policy: z.string(),
  health: z.enum(GRADES),
  survivableLosses: z.int(),
});

const policy = z.strictObject({
  name: z.string(),
  schemes: z.array(z.string()),
  period: z.string(),
  keepHistory: z.string(),
});

export const evidenceSchema = z.strictObject({
  format: z.literal(EVIDENCE_FORMAT),
  vaultId: z.string(),
  since: z.iso.datetime(),
  /** The state below is that of this moment. */
  until: z.iso.datetime(),
  epoch: z.int(),
  policies: z.array(policy),
  peers: z.array(peer),
  files: z.array(file),
  /** Oldest first. */
  statements: z.array(signedSchema),
});

export type Evidence = z.infer<typeof evidenceSchema>;

/** A statement's own signature cannot show that it was left out later. The seal does. */
export interface SealedEvidence {
  evidence: Evidence;
  /** Ed25519 by the auditors' key, in base64url. */
  seal: string;
}

export function sealEvidence(evidence: Evidence, key: KeyObject): SealedEvidence {
  return { evidence, seal: sign(null, messageOf(evidence), key).toString('base64url') };
}

export function isSealedBy({ evidence, seal }: SealedEvidence, key: KeyObject): boolean {
  const signature = Buffer.from(seal, 'base64url');
  // Decoding passes over stray characters, and a seal is also compared by eye.
  if (signature.toString('base64url') !== seal) return false;
  return verify(null, messageOf(evidence), key, signature);
}

function messageOf(evidence: Evidence): Buffer {
  return Buffer.from(DOMAIN + canonical(evidence));
}
