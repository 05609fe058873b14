import { z } from 'zod';
import { lastAuditSchema } from './audit-status.js';
import { commonStatus } from './conditions.js';
import { API_VERSION } from './names.js';
import { redundancySchema } from './redundancy.js';
import {
  AGE,
  conditionColumn,
  MESSAGE,
  READY,
  STATUS,
  type Custom,
  type Definition,
} from './schema/definition.js';
import { objectName } from './schema/fields.js';
import { sourceSchema } from './source.js';

const spec = z
  .strictObject({
    source: sourceSchema
      .optional()
      .describe('Where the content comes from. Leave it out to upload the content instead.'),
    redundancy: redundancySchema
      .default({ dataShards: 3, parityShards: 2 })
      .describe(
        'How each block is spread, one shard to a peer. A change codes every version anew.',
      ),
    auditPolicyName: objectName
      .default('default')
      .describe('The AuditPolicy that audits this file.'),
    keepVersions: z
      .int()
      .min(1)
      .max(100)
      .default(3)
      .describe('How many versions to keep; older ones are dropped.'),
    deletionPolicy: z
      .enum(['Delete', 'Retain'])
      .default('Delete')
      .describe(
        'What deleting this resource does to the content. Retain keeps it, for a StoredFile of the same name to adopt.',
      ),
    suspend: z
      .boolean()
      .optional()
      .describe(
        'Stops reading the source and applying changes of this spec. Audits, repairs and deletion go on.',
      ),
  })
  .describe('What to store, and how.');

const status = z
  .object({
    ...commonStatus,
    id: z.string().optional().describe("The file's name on the peers, and that of its FileRecord."),
    version: z.int().optional().describe('The number of the latest version, from 1.'),
    size: z.int().optional().describe('The size of the latest version, in bytes.'),
    sha256: z
      .string()
      .optional()
      .describe(
        'The SHA-256 of the latest version. Absent after an edit, which does not read the whole file.',
      ),
    fileName: z.string().optional().describe('The name that the content had at its source.'),
    redundancy: z.string().optional().describe('How the latest version is spread now.'),
    keyId: z
      .string()
      .optional()
      .describe('Names the file key that the latest version is encrypted with.'),
    survivableLosses: z
      .int()
      .optional()
      .describe('How many more peers the file can certainly lose. Below 0, it may be unreadable.'),
    audit: lastAuditSchema.optional(),
  })
  .describe('What is stored, and its health.');

export type StoredFile = Custom<z.infer<typeof spec>, z.infer<typeof status>>;

export const StoredFile: Definition<StoredFile> = {
  apiVersion: API_VERSION,
  kind: 'StoredFile',
  plural: 'storedfiles',
  shortNames: ['sf'],
  namespaced: true,
  description: 'A file that is encrypted, spread over the peers and audited.',
  spec,
  status,
  columns: [
    READY,
    STATUS,
    { name: 'Version', type: 'integer', jsonPath: '.status.version' },
    { name: 'Bytes', type: 'integer', jsonPath: '.status.size' },
    { name: 'Redundancy', type: 'string', jsonPath: '.status.redundancy' },
    conditionColumn('Degraded', 'Degraded', 'reason'),
    { name: 'Audit', type: 'string', jsonPath: '.status.audit.result' },
    AGE,
    MESSAGE,
  ],
};
