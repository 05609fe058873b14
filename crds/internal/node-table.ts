import { z } from 'zod';
import { INTERNAL_API_VERSION } from '../names.js';
import { AGE, type Custom, type Definition } from '../schema/definition.js';

const spec = z.object({
  epoch: z.int(),
  members: z.array(
    z.object({ name: z.string(), weight: z.int(), zone: z.string().optional(), store: z.string() }),
  ),
  tables: z
    .record(z.string(), z.string())
    .describe('The encoded table for each stripe width. One may be added, but none ever changes.'),
});

export type NodeTable = Custom<z.infer<typeof spec>>;

export const NodeTable: Definition<NodeTable> = {
  apiVersion: INTERNAL_API_VERSION,
  kind: 'NodeTable',
  plural: 'nodetables',
  namespaced: false,
  description:
    'Which peer holds which shards, in one epoch. It is kept while any file is placed at it.',
  spec,
  columns: [{ name: 'Epoch', type: 'integer', jsonPath: '.spec.epoch' }, AGE],
};

export function nodeTableName(epoch: number): string {
  return `epoch-${epoch}`;
}
