import { RingvaultError } from './errors.js';

const MILLISECONDS = { ms: 1, s: 1e3, m: 6e4, h: 3.6e6, d: 8.64e7 };
const BYTES = {
  k: 1e3,
  M: 1e6,
  G: 1e9,
  T: 1e12,
  P: 1e15,
  Ki: 2 ** 10,
  Mi: 2 ** 20,
  Gi: 2 ** 30,
  Ti: 2 ** 40,
  Pi: 2 ** 50,
};

export const DURATION_PATTERN = /^([0-9]{1,6}(ms|s|m|h|d)){1,4}$/;
export const SIZE_PATTERN = /^([0-9]{1,16}(?:\.[0-9]{1,3})?)(k|M|G|T|P|Ki|Mi|Gi|Ti|Pi)?$/;

/** Milliseconds in a duration such as `90s` or `1h30m`. */
export function parseDuration(text: string): number {
  if (!DURATION_PATTERN.test(text)) {
    throw new RingvaultError(
      'Invalid',
      `${JSON.stringify(text)} is not a duration; write it like 90s, 1h30m or 7d`,
    );
  }
  let total = 0;
  for (const [, count, unit] of text.matchAll(/(\d+)(ms|s|m|h|d)/g)) {
    total += Number(count) * MILLISECONDS[unit as keyof typeof MILLISECONDS];
  }
  return total;
}

/** Bytes in a Kubernetes quantity such as `4096` or `100Gi`. */
export function parseSize(text: string): number {
  const [, count, unit] = SIZE_PATTERN.exec(text) ?? [];
  const bytes = Math.ceil(Number(count) * (unit ? BYTES[unit as keyof typeof BYTES] : 1));
  if (!Number.isSafeInteger(bytes)) {
    throw new RingvaultError(
      'Invalid',
      `${JSON.stringify(text)} is not a size under 8Pi; write it like 4096, 64Mi or 100Gi`,
    );
  }
  return bytes;
}

export function formatSize(bytes: number): string {
  const units = ['B', 'KiB', 'MiB', 'GiB', 'TiB', 'PiB'];
  const power = Math.min(Math.floor(Math.log2(Math.max(bytes, 1)) / 10), units.length - 1);
  return `${(bytes / 1024 ** power).toFixed(power ? 1 : 0)} ${units[power]}`;
}
