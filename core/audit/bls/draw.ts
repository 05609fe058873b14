import { z } from 'zod';
import { SAMPLES_PER_CHALLENGE } from '../scheme.js';
import { fileId, hex, shardFields } from '../wire.js';
import { pieceCount } from './pieces.js';

const count = z.int().min(0);
const sample = z
  .object({
    shard: z.object({
      ...shardFields,
      stripe: hex(32),
      width: count,
      column: count,
      rank: count.optional(),
    }),
    index: count,
  })
  .refine(({ shard, index }) => index < pieceCount(shard.size), 'the shard has no such piece');

/** One challenge to one peer, as plain data that auditors can hand to each other and pool. */
export const drawSchema = z.object({
  peer: z.string().max(253),
  file: fileId,
  samples: z.array(sample).min(1).max(SAMPLES_PER_CHALLENGE),
});

export type Draw = z.infer<typeof drawSchema>;
