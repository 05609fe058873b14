// The parts of other kinds' status that auditors write.
import { z } from 'zod';
import { time } from './schema/fields.js';

export const trustSchema = z
  .object({
    score: z.string().describe('A decimal number strictly between -1 and 1. It starts at 0.'),
    level: z
      .string()
      .describe('The level of that score, which sets how often the peer is audited.'),
  })
  .describe('How far the auditors trust this peer.');

export const damageSchema = z.object({
  peer: z.string().describe('The peer that should have the shard.'),
  shard: z.string().describe('The name of the shard.'),
  scheme: z.string().describe('What found it: an audit scheme, or Read.'),
  time: time.describe('When it was found.'),
});

export const lastAuditSchema = z
  .object({
    result: z.enum(['Passed', 'Failed', 'TimedOut', 'Offline']).describe('The worst verdict.'),
    time: time.describe('When the audit ended.'),
    message: z.string().describe('What was checked, and which peers failed.'),
    request: z
      .string()
      .optional()
      .describe('The last value of the ringvault.dev/audit annotation that was answered.'),
  })
  .describe('The latest audit.');

/** A list that is full takes no more: the repair checks every shard of a named peer anyway. */
export const MAX_DAMAGE = 64;

export const recordStatusSchema = z.object({
  /** Copied to the StoredFile as it is. */
  audit: lastAuditSchema.optional(),
  /** Auditors and readers add to it; the repair takes away what it has mended. */
  damage: z.array(damageSchema).optional(),
});

export type Trust = z.infer<typeof trustSchema>;
export type Damage = z.infer<typeof damageSchema>;
