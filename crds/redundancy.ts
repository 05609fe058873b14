import { z } from 'zod';
import { MAX_DATA_SHARDS, MAX_PARITY_SHARDS } from '../core/block/stripe.js';
import type { Shape } from '../core/file/head.js';
import { withRules } from './schema/rule.js';

export const redundancySchema = withRules(
  z
    .strictObject({
      dataShards: z
        .int()
        .min(2)
        .max(MAX_DATA_SHARDS)
        .optional()
        .describe('How many shards rebuild a block.'),
      parityShards: z
        .int()
        .min(1)
        .max(MAX_PARITY_SHARDS)
        .optional()
        .describe('How many peers may be lost.'),
      copies: z
        .int()
        .min(1)
        .max(MAX_PARITY_SHARDS + 1)
        .optional()
        .describe('How many whole copies to keep.'),
    })
    .meta({ 'x-kubernetes-map-type': 'atomic' }),
  {
    cel: 'has(self.dataShards) == has(self.parityShards) && has(self.dataShards) != has(self.copies)',
    holds: ({ dataShards, parityShards, copies }) =>
      !dataShards === !parityShards && !dataShards !== !copies,
    message:
      'set either copies, or both dataShards and parityShards; when changing from one to the other, set the old fields to null',
  },
);

export type Redundancy = z.infer<typeof redundancySchema>;

export function shapeOf({ dataShards = 1, parityShards, copies = 1 }: Redundancy): Shape {
  return { dataShards, parityShards: parityShards ?? copies - 1 };
}

export function redundancyOf({ dataShards, parityShards }: Shape): Redundancy {
  return dataShards === 1 ? { copies: parityShards + 1 } : { dataShards, parityShards };
}

/** `4+2` or `3 copies`. */
export function formatShape({ dataShards, parityShards }: Shape): string {
  if (dataShards > 1) return `${dataShards}+${parityShards}`;
  return parityShards ? `${parityShards + 1} copies` : '1 copy';
}
