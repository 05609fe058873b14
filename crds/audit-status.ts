// The parts of other kinds' status that auditors write.
import { z } from 'zod';
import { VERDICTS } from '../core/audit/standing.js';
import { time } from './schema/fields.js';

export const trustSchema = z
  .object({
    score: z.string().describe('A decimal number strictly between -1 and 1. It starts at 0.'),
    level: z
      .string()
      .describe('The level of that score, which sets how often the peer is audited.'),
    streak: z
      .int()
      .optional()
      .describe('Challenges passed in a row, towards the next clean cycle.'),
    lastPassTime: time.optional().describe('When the peer last passed a challenge.'),
    lastChange: z.string().optional().describe('Why the score last changed.'),
    unlogged: z
      .array(z.string())
      .optional()
      .describe('Signed changes that the score includes, on their way to the history.'),
  })
  .describe('How far the auditors trust this peer.');

export const damageSchema = z.object({
  peer: z.string().describe('The peer that should have the shard.'),
  shard: z.string().describe('The name of the shard.'),
  block: z.int().optional().describe('The rank of its block, from 0, where that is known.'),
  scheme: z.string().describe('What found it: an audit scheme, Inventory, Scrub or Read.'),
  reason: z.string().optional().describe('Wrong, Missing or Stalled.'),
  time: time.describe('When it was found.'),
  counted: z.boolean().optional().describe("The peer's trust and the history include it."),
  repairTime: time.optional().describe('When it was mended, or ceased to matter.'),
});

const verdictSchema = z.object({
  result: z.enum(VERDICTS).describe('The worst verdict.'),
  time: time.describe('When the audit ended.'),
  message: z.string().describe('What was checked, and which peers failed.'),
  failedPeers: z.array(z.string()).optional().describe('The peers with damaged shards.'),
});

export const lastAuditSchema = verdictSchema
  .extend({
    request: z
      .string()
      .optional()
      .describe('The last value of the ringvault.dev/audit annotation that was answered.'),
    answer: verdictSchema
      .optional()
      .describe('The audit that answered it, which later ones do not replace.'),
  })
  .describe('The latest audit.');

/** A list that is full takes no more: the repair checks every shard of a named peer anyway. */
export const MAX_DAMAGE = 64;

export const recordStatusSchema = z.object({
  /** Copied to the StoredFile as it is. */
  audit: lastAuditSchema.optional(),
  proof: z.string().optional().describe('The latest audit, as a signed statement.'),
  audited: z.string().optional().describe('The write and the repair that it came after.'),
  scrubTime: time.optional().describe('When every byte was last checked.'),
  /** Auditors and readers add to it, the repair sets `repairTime`, and auditors then take away. */
  damage: z.array(damageSchema).optional(),
  repairs: z.int().optional().describe('How many repairs have left that list for the history.'),
  cursors: z
    .record(z.string(), z.int())
    .optional()
    .describe("How many of each annex's one-time challenges are spent."),
  untaggedTime: time.optional().describe('When a peer was last found to lack BLS tags.'),
});

export type Trust = z.infer<typeof trustSchema>;
export type Damage = z.infer<typeof damageSchema>;
export type FileVerdict = z.infer<typeof verdictSchema>;

/** The damage that awaits repair. */
export function openDamage(status: { damage?: Damage[] } | undefined): Damage[] {
  return status?.damage?.filter((each) => !each.repairTime) ?? [];
}

/** How many repairs the file has ever had. */
export function repairsOf(status: { damage?: Damage[]; repairs?: number } | undefined): number {
  return (status?.repairs ?? 0) + (status?.damage?.filter((each) => each.repairTime).length ?? 0);
}
