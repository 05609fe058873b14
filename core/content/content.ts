import type { Code, Entry } from '../block/stripe.js';
import { RingvaultError } from '../errors.js';

/** Stored bytes: the root of their index, and the code of their blocks. */
export interface Content {
  root: Entry;
  code: Code;
}

export function checkRange({ root }: Content, start: number, end: number): void {
  const whole = Number.isInteger(start) && Number.isInteger(end);
  if (whole && 0 <= start && start <= end && end <= root.bytes) return;
  throw new RingvaultError(
    'OutOfRange',
    `bytes ${start} up to ${end} are not within the file; use offsets from 0 to ${root.bytes}`,
  );
}
