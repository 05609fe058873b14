import { RingvaultError } from '../errors.js';
import { MAX_BLOCK_SIZE } from './arena.js';
import { derive } from './derive.js';
import { mainKernel } from './kernel.js';

/** Block sizes in bytes. */
export interface Bounds {
  min: number;
  mean: number;
  max: number;
}

export const BOUNDS: Bounds = { min: 2 * 2 ** 20, mean: 4 * 2 ** 20, max: MAX_BLOCK_SIZE };

/** A 64-bit gear hash forgets a byte after this many more. */
const WINDOW = 64;

/**
 * Looks at a block that has grown in the arena from `scanned` to `length` bytes, and gives the
 * length at which it ends, if it does.
 */
export type Chunker = (address: number, scanned: number, length: number) => number | undefined;

/** Cuts where the content and the key say, so that an insertion moves only the nearest cuts. */
export function createChunker(key: Uint8Array, { min, mean, max }: Bounds): Chunker {
  if (!(WINDOW <= min && min < mean && 2 * min <= max && max <= MAX_BLOCK_SIZE)) {
    throw new RingvaultError(
      'Invalid',
      `block bounds need ${WINDOW} <= min < mean and 2 * min <= max <= ${MAX_BLOCK_SIZE}`,
    );
  }
  let gear: Uint8Array | undefined;
  return (address, scanned, length) => {
    if (length < min) return undefined;
    gear ??= derive(key, 'gear', 256 * 8);
    const from = address + Math.max(min, scanned + 1);
    const cut = mainKernel().findCut(gear, from, address + length, mean - min);
    if (cut !== undefined) return cut - address;
    return length === max ? max : undefined;
  };
}
