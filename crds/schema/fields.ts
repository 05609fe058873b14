import { z } from 'zod';
import { DURATION_PATTERN, SIZE_PATTERN } from '../../core/units.js';

export const NAME_PATTERN = /^[a-z0-9]([-a-z0-9]*[a-z0-9])?(\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*$/;
export const LABEL_PATTERN = /^[a-z0-9]([-a-z0-9]*[a-z0-9])?$/;
export const NAME_ADVICE =
  'use lower-case letters, digits, "-" and ".", with a letter or digit at each end';

export const objectName = z.string().max(253).regex(NAME_PATTERN, NAME_ADVICE);
export const duration = z
  .string()
  .max(32)
  .regex(DURATION_PATTERN, 'write it like 90s, 1h30m or 7d');
export const size = z.string().max(24).regex(SIZE_PATTERN, 'write it like 64Mi or 100Gi');
export const httpUrl = z
  .string()
  .max(4096)
  .regex(/^https?:\/\/[^\s]+$/, 'must be an http:// or https:// URL without spaces');
export const time = z.string().meta({ format: 'date-time' });

export function secretRef(description: string): z.ZodObject<{ name: z.ZodString }, z.core.$strict> {
  return z
    .strictObject({ name: objectName.describe('The name of the Secret.') })
    .describe(description);
}
