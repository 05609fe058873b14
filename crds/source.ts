import { z } from 'zod';
import { httpUrl, objectName, secretRef } from './schema/fields.js';
import { exactlyOneOf, withRules } from './schema/rule.js';

const sha256 = z
  .string()
  .regex(/^[0-9a-fA-F]{64}$/, 'must be 64 hexadecimal digits')
  .optional()
  .describe('The SHA-256 of the content, in hex. Content that differs is not stored.');

const caBundle = z
  .string()
  .max(65_536)
  .optional()
  .describe('The PEM certificates to trust for the server, in place of the public ones.');

const unixId = z.int().min(1).max(2_147_483_647).optional();

const keyOf = (kind: string) =>
  z.strictObject({
    name: objectName.describe(`The name of a ${kind} in this namespace.`),
    key: z.string().min(1).max(253).describe('The key that holds the content.'),
  });

const fields = z.strictObject({
  inline: z
    .string()
    .max(262_144)
    .optional()
    .describe('The content itself, as UTF-8 text of up to 262,144 characters.'),
  configMap: keyOf('ConfigMap').optional().describe('One key of a ConfigMap, text or binary.'),
  secret: keyOf('Secret')
    .optional()
    .describe('One key of a Secret labelled ringvault.dev/source=true.'),
  http: z
    .strictObject({
      url: httpUrl.describe('The address to GET.'),
      sha256,
      headersSecretRef: secretRef(
        'A Secret labelled ringvault.dev/source=true whose keys are sent as headers, to this origin only.',
      ).optional(),
      caBundle,
    })
    .optional()
    .describe('A download, stored as the server sends it: a Content-Encoding is not undone.'),
  s3: z
    .strictObject({
      endpoint: httpUrl.describe('The address of the S3 server.'),
      bucket: z.string().min(3).max(63).describe('The bucket.'),
      key: z.string().min(1).max(1024).describe('The key of the object.'),
      region: z.string().min(1).max(63).default('us-east-1').describe('The region of the bucket.'),
      secretRef: secretRef(
        'A Secret labelled ringvault.dev/source=true, with the keys accessKey, secretKey and perhaps sessionToken. Leave it out for a public object.',
      ).optional(),
      sha256,
      caBundle,
    })
    .optional()
    .describe('An object in an S3 bucket.'),
  persistentVolumeClaim: z
    .strictObject({
      claimName: objectName.describe('The name of a claim in this namespace.'),
      path: z
        .string()
        .min(1)
        .max(1024)
        .describe('The path of the file, from the root of the volume.'),
      sha256,
      runAsUser: unixId.describe('The user that reads the file; 1000 if left out. Never root.'),
      runAsGroup: unixId.describe('The group that reads the file; 1000 if left out.'),
    })
    .optional()
    .describe('A file on a volume, which a Job reads.'),
});

export const sourceSchema = withRules(
  fields,
  exactlyOneOf('inline', 'configMap', 'secret', 'http', 's3', 'persistentVolumeClaim'),
);

export type Source = z.infer<typeof sourceSchema>;

/** The digest that the source's content must have, in lower case. */
export function expectedSha256(source: Source): string | undefined {
  return (source.http ?? source.s3 ?? source.persistentVolumeClaim)?.sha256?.toLowerCase();
}
