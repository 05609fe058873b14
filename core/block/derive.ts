import { hkdf } from '@noble/hashes/hkdf.js';
import { sha256 } from '@noble/hashes/sha2.js';

/** HKDF-SHA-256. docs/formats/blocks.md lists the purposes. */
export function derive(key: Uint8Array, purpose: string, length = 32): Uint8Array {
  return hkdf(sha256, key, undefined, Buffer.from(`ringvault/1/block/${purpose}`), length);
}
