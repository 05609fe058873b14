import { z } from 'zod';
import { inOrder, parseSigned, type Signed } from '../../core/audit/history.js';
import type { ResourceClient } from '../client/contract.js';
import { INTERNAL_API_VERSION } from '../names.js';
import { AGE, type Custom, type Definition } from '../schema/definition.js';

const spec = z.object({
  auditor: z.string().describe('The only auditor that adds to this page.'),
  endTime: z.string().describe('When it last did.'),
  statements: z.array(z.string()).describe('Signed statements, each as JSON text.'),
});

export type AuditLog = Custom<z.infer<typeof spec>>;

export const AuditLog: Definition<AuditLog> = {
  apiVersion: INTERNAL_API_VERSION,
  kind: 'AuditLog',
  plural: 'auditlogs',
  namespaced: false,
  description: "One page of the auditors' signed history. It outlives their pods and their policy.",
  spec,
  columns: [
    { name: 'Auditor', type: 'string', jsonPath: '.spec.auditor' },
    { name: 'Last entry', type: 'date', jsonPath: '.spec.endTime' },
    AGE,
  ],
};

/** Each event from `since` on, oldest first. The signatures are for the caller to check. */
export async function readHistory(client: ResourceClient, since = new Date(0)): Promise<Signed[]> {
  const pages = await client.list(AuditLog);
  const history = pages.flatMap((page) => page.spec.statements.map(parseSigned));
  return inOrder(history.filter(({ statement }) => new Date(statement.time) >= since));
}
