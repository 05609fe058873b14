import { z } from 'zod';
import { headSchema } from '../../core/file/head.js';
import { recordStatusSchema } from '../audit-status.js';
import { INTERNAL_API_VERSION } from '../names.js';
import { AGE, type Custom, type Definition } from '../schema/definition.js';

const session = z.object({
  id: z.string(),
  /** It uses this node table or a later one. */
  epoch: z.int(),
  expiryTime: z.string(),
});

const spec = z.object({
  head: headSchema,
  fence: z.int().describe('Peers refuse writes and deletions that carry a lower one.'),
  sessions: z
    .array(session)
    .describe('The writes and moves in progress. Nothing is collected while one is open.'),
  published: z
    .object({
      recordUid: z.string(),
      revision: z.int(),
      latestVersionId: z.string().optional(),
      epoch: z.int(),
      missed: z.array(z.string()),
    })
    .optional()
    .describe('Which head the peers have, and which peers lack it.'),
  garbage: z
    .object({ swept: z.array(z.string()) })
    .optional()
    .describe(
      'Set while peers may hold shards that the head does not need, with the peers already swept.',
    ),
  auditRequest: z.string().optional().describe("The StoredFile's ringvault.dev/audit annotation."),
});

export type FileRecord = Custom<z.infer<typeof spec>, z.infer<typeof recordStatusSchema>>;

export const FileRecord: Definition<FileRecord> = {
  apiVersion: INTERNAL_API_VERSION,
  kind: 'FileRecord',
  plural: 'filerecords',
  namespaced: false,
  description:
    "A file's head and the work in progress on it. It outlives its StoredFile for as long as any content is kept.",
  spec,
  status: recordStatusSchema,
  columns: [
    { name: 'Namespace', type: 'string', jsonPath: '.spec.head.namespace' },
    { name: 'File', type: 'string', jsonPath: '.spec.head.name' },
    { name: 'Epochs', type: 'string', jsonPath: '.spec.head.placement.epochs' },
    { name: 'Audit', type: 'string', jsonPath: '.status.audit.result' },
    AGE,
  ],
};
