import { release } from '../release.js';
import { copyBytes } from './arena.js';

/** Small enough to stay in the processor's cache, and for malloc to reuse. */
const PIECE_SIZE = 64 * 1024;

/** Runs a stream cipher over `bytes`, in place. `cipher` gives up the buffers that it returns. */
export function transform(bytes: Buffer, cipher: (piece: Uint8Array) => Uint8Array): void {
  for (let at = 0; at < bytes.length; at += PIECE_SIZE) {
    const piece = cipher(bytes.subarray(at, at + PIECE_SIZE));
    copyBytes(piece, bytes, at);
    release(piece);
  }
}
