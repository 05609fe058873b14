import type { KeyObject } from 'node:crypto';
import type { Code } from '../block/stripe.js';
import { RingvaultError } from '../errors.js';
import type { Tree } from '../file/head.js';
import { deriveKey } from './seal.js';
import { signingKeyFromSeed } from './signing.js';

/** All that an auditor holds. None of it reads content, writes or deletes. */
export interface AuditorCredentials {
  /** Signs grants to read and challenge, and the audit history. */
  signer: KeyObject;
  /** Seals audit material, and gives the blinding keys. */
  auditKey: Uint8Array;
}

const PREFIX = 'ringvault-auditor-1:';

export function formatAuditorCredentials(secret: Uint8Array): string {
  return PREFIX + Buffer.from(secret).toString('hex');
}

export function parseAuditorCredentials(text: string): AuditorCredentials {
  const hex = new RegExp(`^${PREFIX}([0-9a-f]{64})$`).exec(text.trim())?.[1];
  if (!hex)
    throw new RingvaultError(
      'Invalid',
      `auditor credentials start with "${PREFIX}"; use the ones that the operator made`,
    );
  const secret = Buffer.from(hex, 'hex');
  return {
    signer: signingKeyFromSeed(deriveKey(secret, 'signer')),
    auditKey: deriveKey(secret, 'audit'),
  };
}

/** A tree's code, with the blinding key if it needs one. */
export function codeOf({ code }: Pick<Tree, 'code'>, auditKey: Uint8Array, fileId: string): Code {
  const { dataShards, parityShards, blinded } = code;
  return {
    dataShards,
    parityShards,
    ...(blinded && { blindingKey: deriveKey(auditKey, `blinding/${fileId}`) }),
  };
}
