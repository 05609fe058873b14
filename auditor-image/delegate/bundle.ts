import { z } from 'zod';
import { RingvaultError } from '../../core/errors.js';
import { parseAuditorCredentials } from '../../core/keys/auditor-credentials.js';
import { httpUrl, objectName, time } from '../../crds/schema/fields.js';
import { parse } from '../../crds/schema/validate.js';

export const MAX_BUNDLE_SIZE = 256 * 1024;

const bundleSchema = z.strictObject({
  format: z.literal(1),
  /** What the delegate's metrics call the installation. */
  name: objectName.max(63),
  url: httpUrl.refine(
    (url) => URL.canParse(url) && !/[?#@]/.test(url),
    'must have no query or user',
  ),
  /** The gateway's own certificate, for when nothing at `url` ends TLS before it. */
  gateway: z.strictObject({ serverName: z.string(), ca: z.string() }).optional(),
  /** A key made for this bundle alone. It has nothing to do with the installation's keys. */
  credentials: z.string(),
  expiryTime: time,
});

export type Bundle = z.infer<typeof bundleSchema>;

/** `source` names it in errors. */
export function parseBundle(value: unknown, source: string): Bundle {
  const { format } = (value ?? {}) as { format?: unknown };
  if (typeof format === 'number' && format !== 1) {
    throw new RingvaultError('UnknownFormat', `${source} has format ${format}; upgrade Ringvault`);
  }
  const bundle = parse(bundleSchema, value, source);
  parseAuditorCredentials(bundle.credentials);
  return bundle;
}
