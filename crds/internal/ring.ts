import { z } from 'zod';
import { commonStatus } from '../conditions.js';
import { INTERNAL_API_VERSION } from '../names.js';
import { AGE, MESSAGE, READY, STATUS, type Custom, type Definition } from '../schema/definition.js';

const spec = z.object({
  epoch: z.int().default(0).describe('The current node table; 0 until there is one.'),
  vaultId: z.string().optional().describe('Names the master key that everything was stored with.'),
  keyId: z
    .string()
    .optional()
    .describe('The latest rotation of that key; a key file without it is out of date.'),
  pauseMoves: z.boolean().optional().describe('Stops moves between healthy peers. Repairs go on.'),
  pauseCollection: z
    .boolean()
    .optional()
    .describe('Stops the deletion of shards that no file needs.'),
  delegations: z
    .array(z.object({ name: z.string(), publicKey: z.string(), expiryTime: z.string() }))
    .optional()
    .describe('Who may audit from outside. A bundle that is not listed here is refused.'),
});

const status = z.object({
  ...commonStatus,
  auditorKey: z.string().optional().describe("The auditors' public key, which verifies reports."),
  filesToMove: z.int().optional().describe('How many files are due to be moved or repaired.'),
  bytesToMove: z.int().optional().describe('An estimate of the bytes that this will write.'),
});

export type Ring = Custom<z.infer<typeof spec>, z.infer<typeof status>>;

export const Ring: Definition<Ring> = {
  apiVersion: INTERNAL_API_VERSION,
  kind: 'Ring',
  plural: 'rings',
  namespaced: false,
  description: 'The state of the installation as a whole. There is one, named "ring".',
  spec,
  status,
  columns: [
    READY,
    STATUS,
    { name: 'Epoch', type: 'integer', jsonPath: '.spec.epoch' },
    { name: 'Files to move', type: 'integer', jsonPath: '.status.filesToMove' },
    { name: 'Bytes to move', type: 'integer', jsonPath: '.status.bytesToMove' },
    AGE,
    MESSAGE,
  ],
};

export const THE_RING = { name: 'ring' };
