import { hasReason } from '../../core/errors.js';

/** Only a person can mend these. They are still tried again, slowly, to notice that one has. */
const STALLING = [
  'Invalid',
  'TooLarge',
  'ChecksumMismatch',
  'SourceInvalid',
  'SourceUnsupported',
  'DuplicateStore',
  'MasterKeyMissing',
  'MasterKeyWrong',
  'MasterKeyInvalid',
  'UnknownFormat',
];

export function isStalling(error: unknown): boolean {
  return hasReason(error, ...STALLING);
}

/** Doubles from a quarter of a second, with jitter so that failures do not march in step. */
export function backoffMs(failures: number, capMs: number): number {
  return Math.min(capMs, 125 * 2 ** failures) * (0.75 + Math.random() / 4);
}
