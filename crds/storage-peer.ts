import { z } from 'zod';
import { trustSchema } from './audit-status.js';
import { commonStatus } from './conditions.js';
import { API_VERSION } from './names.js';
import { AGE, MESSAGE, READY, STATUS, type Custom, type Definition } from './schema/definition.js';
import { httpUrl, objectName, secretRef, size } from './schema/fields.js';
import { exactlyOneOf, withRules } from './schema/rule.js';

const volume = z.strictObject({
  size: size
    .default('10Gi')
    .describe('The size of the volume. It can grow, if its class allows that.'),
  storageClassName: objectName
    .optional()
    .describe("The class of the volume; the cluster's default if left out."),
});

const backend = withRules(
  z.strictObject({
    minio: volume.optional().describe('A pod with MinIO and the agent, on a volume.'),
    directory: volume.optional().describe('A pod with the agent, on a volume.'),
    s3: z
      .strictObject({
        endpoint: httpUrl.describe('The address of the S3 server.'),
        bucket: z.string().min(3).max(63).describe('A bucket that exists already.'),
        prefix: z
          .string()
          .max(512)
          .optional()
          .describe('The folder in the bucket to keep everything under.'),
        region: z
          .string()
          .min(1)
          .max(63)
          .default('us-east-1')
          .describe('The region of the bucket.'),
        secretRef: secretRef(
          "A Secret in the operator's namespace, with the keys accessKey and secretKey.",
        ),
      })
      .optional()
      .describe('A pod with the agent, before an existing bucket.'),
    remote: z
      .strictObject({
        url: httpUrl.describe('The address of the agent.'),
        caBundle: z
          .string()
          .max(65_536)
          .optional()
          .describe('The PEM certificates to trust for it, in place of the public ones.'),
      })
      .optional()
      .describe('An agent that somebody else runs.'),
  }),
  exactlyOneOf('minio', 'directory', 's3', 'remote'),
  {
    cel: ['minio', 'directory', 's3']
      .map((kind) => `has(self.${kind}) == has(oldSelf.${kind})`)
      .join(' && '),
    message: 'another kind of backend would be empty; add a new peer, and delete this one',
  },
);

const spec = z
  .strictObject({
    weight: z
      .int()
      .min(1)
      .max(100)
      .default(1)
      .describe('Its share of the ring, relative to the other peers.'),
    zone: z
      .string()
      .max(63)
      .optional()
      .describe(
        "What it may fail together with. A block's shards spread over zones as evenly as they allow.",
      ),
    drain: z
      .boolean()
      .default(false)
      .describe('Moves every shard off this peer, and keeps it empty.'),
    backend: backend.describe('Where it keeps shards.'),
    suspend: z
      .boolean()
      .optional()
      .describe(
        "Leaves the peer's pod alone: it is neither updated nor made again. Deletion goes on.",
      ),
  })
  .describe('The peer, and its part in the ring.');

const status = z
  .object({
    ...commonStatus,
    url: z.string().optional().describe('Where its agent answers.'),
    storeId: z
      .string()
      .optional()
      .describe('The identity of its disk or bucket. An emptied one gets another.'),
    trust: trustSchema.optional(),
    lastHandledPardon: z
      .string()
      .optional()
      .describe('The last value of the ringvault.dev/pardon annotation that was acted on.'),
  })
  .describe('Whether it answers, and how far it is trusted.');

export type StoragePeer = Custom<z.infer<typeof spec>, z.infer<typeof status>>;

export const StoragePeer: Definition<StoragePeer> = {
  apiVersion: API_VERSION,
  kind: 'StoragePeer',
  plural: 'storagepeers',
  shortNames: ['sp'],
  namespaced: false,
  description: 'A place on the ring that keeps shards. It never holds a key that reads them.',
  spec,
  status,
  maxLabelName: 63,
  columns: [
    READY,
    STATUS,
    { name: 'Weight', type: 'integer', jsonPath: '.spec.weight' },
    { name: 'Zone', type: 'string', jsonPath: '.spec.zone' },
    { name: 'Trust', type: 'string', jsonPath: '.status.trust.score' },
    { name: 'Level', type: 'string', jsonPath: '.status.trust.level' },
    AGE,
    MESSAGE,
  ],
};
