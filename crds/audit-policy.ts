import { z } from 'zod';
import { commonStatus } from './conditions.js';
import { API_VERSION } from './names.js';
import { AGE, MESSAGE, READY, STATUS, type Custom, type Definition } from './schema/definition.js';
import { duration } from './schema/fields.js';

const spec = z
  .strictObject({
    schemes: z
      .array(z.enum(['Merkle', 'HashChallenge', 'ParityToken', 'BLS']))
      .min(1)
      .max(4)
      .default(['Merkle'])
      .meta({
        description:
          'The proofs to ask for. Existing files are prepared for a new one in the background.',
        'x-kubernetes-list-type': 'set',
      }),
    period: duration.default('24h').describe('The day of the trust schedule.'),
    cycleLength: z
      .int()
      .min(1)
      .max(65_536)
      .default(256)
      .describe('How many challenges a peer must pass in a row to gain trust.'),
    quarantineThreshold: z
      .string()
      .max(8)
      .regex(
        /^-(1|0\.[0-9]*[1-9][0-9]*)$/,
        'must be a negative decimal down to -1, in quotes, such as "-0.5"',
      )
      .default('-0.5')
      .describe(
        'A peer whose trust falls to this is emptied. "-1" means never. Of several policies, the strictest counts.',
      ),
    parityToken: z
      .strictObject({
        blinding: z
          .boolean()
          .default(false)
          .describe(
            'Hides the parity of blocks written from now on, so that not even all peers together can forge it.',
          ),
      })
      .optional()
      .describe('Settings of the ParityToken scheme.'),
    auditors: z
      .strictObject({
        replicas: z
          .int()
          .min(0)
          .max(32)
          .default(2)
          .describe('How many auditors share the files. 0 stops the audits.'),
      })
      .prefault({})
      .describe('The auditor pods.'),
  })
  .describe('How, and how often, to audit.');

const status = z
  .object({
    ...commonStatus,
    replicas: z.int().optional().describe('How many auditors are ready.'),
    selector: z.string().optional().describe('The label selector of the auditor pods.'),
  })
  .describe('The state of the auditors.');

export type AuditPolicy = Custom<z.infer<typeof spec>, z.infer<typeof status>>;

export const AuditPolicy: Definition<AuditPolicy> = {
  apiVersion: API_VERSION,
  kind: 'AuditPolicy',
  plural: 'auditpolicies',
  shortNames: ['ap'],
  namespaced: false,
  description: 'How the files that name it are audited, and by how many auditors.',
  spec,
  status,
  maxLabelName: 63,
  scale: {
    specReplicasPath: '.spec.auditors.replicas',
    statusReplicasPath: '.status.replicas',
    labelSelectorPath: '.status.selector',
  },
  columns: [
    READY,
    STATUS,
    { name: 'Schemes', type: 'string', jsonPath: '.spec.schemes' },
    { name: 'Period', type: 'string', jsonPath: '.spec.period' },
    { name: 'Auditors', type: 'integer', jsonPath: '.status.replicas' },
    AGE,
    MESSAGE,
  ],
};
