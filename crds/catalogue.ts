// What an installation shows to a delegated auditor: enough to challenge its peers, and no more.
import { z } from 'zod';
import { headSchema, type Head } from '../core/file/head.js';
import type { FileRecord } from './internal/file-record.js';
import { NodeTable } from './internal/node-table.js';
import { GROUP } from './names.js';

export const DELEGATED_PATH = '/v1/delegated';
/** Stands where a grant names a peer, in the grants that read the catalogue. */
export const CATALOGUE_AUDIENCE = `${GROUP}/catalogue`;

export const publicFileSchema = z.object({ head: headSchema, fence: z.int() });

export const catalogueSchema = z.object({
  format: z.literal(1),
  peers: z.array(z.object({ name: z.string(), store: z.string() })),
  tables: z.array(NodeTable.spec as z.ZodType<NodeTable['spec']>),
  files: z.array(publicFileSchema),
});

export type PublicFile = z.infer<typeof publicFileSchema>;
export type Catalogue = z.infer<typeof catalogueSchema>;

/** A head with its roots and its placement, but without names, checksums, keys or audit tables. */
export function publicFile({ spec: { head, fence } }: FileRecord): PublicFile {
  const { format, id, revision, spec, placement } = head;
  const key = { id: '', wrapped: '' };
  const versions = head.versions.map(({ id, number, time, root, code }) => {
    return { id, number, time, root, code, key };
  });
  const shown: Head = {
    ...{ format, id, revision, placement, versions, key },
    ...{ namespace: 'delegated', name: id, origins: [], annexes: [] },
    spec: { ...spec, auditPolicyName: DELEGATED_POLICY },
  };
  return { head: shown, fence };
}

/** A delegate audits every file under one policy of its own. */
export const DELEGATED_POLICY = 'delegated';
