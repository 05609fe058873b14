import { release } from '../release.js';
import { copyBytes } from './arena.js';

/**
 * Small enough to stay in the processor's cache, and for malloc to reuse. Not a whole number of
 * pages: Node copies each piece to its neighbour, which at that distance is slow on AMD's Zen 3.
 */
const PIECE_SIZE = 62 * 1024;

/** Runs a stream cipher over `bytes`, in place. `cipher` gives up the buffers that it returns. */
export function transform(bytes: Buffer, cipher: (piece: Uint8Array) => Uint8Array): void {
  for (let at = 0; at < bytes.length; at += PIECE_SIZE) {
    const piece = cipher(bytes.subarray(at, at + PIECE_SIZE));
    copyBytes(piece, bytes, at);
    release(piece);
  }
}
