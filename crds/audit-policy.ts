import { z } from 'zod';
import { SCHEME_NAMES } from '../core/audit/scheme.js';
import { DEFAULT_CYCLE_LENGTH } from '../core/audit/standing.js';
import { commonStatus } from './conditions.js';
import { API_VERSION } from './names.js';
import { AGE, MESSAGE, READY, STATUS, type Custom, type Definition } from './schema/definition.js';
import { duration, size } from './schema/fields.js';
import { withRules } from './schema/rule.js';

const nonZero = withRules(duration, {
  cel: "self.matches('[1-9]')",
  holds: (text) => /[1-9]/.test(text),
  message: 'must be longer than zero',
});

const spec = z
  .strictObject({
    schemes: z.array(z.enum(SCHEME_NAMES)).min(1).max(4).default(['Merkle']).meta({
      description:
        'The proofs to ask for. Existing files are prepared for a new one in the background.',
      'x-kubernetes-list-type': 'set',
    }),
    period: nonZero.default('24h').describe('The day of the trust schedule.'),
    timeout: nonZero
      .default('10s')
      .describe(
        'How long a peer has for the first try of a challenge. It doubles with each try, up to eight times this.',
      ),
    cycleLength: z
      .int()
      .min(1)
      .max(65_536)
      .default(DEFAULT_CYCLE_LENGTH)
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
    hashChallenge: z
      .strictObject({
        retentionYears: z
          .int()
          .min(1)
          .max(30)
          .optional()
          .describe(
            'Computes the challenges for this many years at once. If left out, a few cycles are computed at a time.',
          ),
      })
      .optional()
      .describe('Settings of the HashChallenge scheme.'),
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
    deepScrub: z
      .strictObject({
        period: nonZero.default('30d').describe('How often every byte of each file is read.'),
        bandwidth: size
          .default('16Mi')
          .describe('The bytes a second that each auditor may read for it; 0 is no limit.'),
      })
      .optional()
      .describe('Reads and checks every shard in the background. Off if left out.'),
    keepHistory: nonZero
      .default('90d')
      .describe('How long signed history is kept. The oldest also goes once 256 pages are full.'),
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
