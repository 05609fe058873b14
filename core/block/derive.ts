import { deriveKey } from '../keys/seal.js';

/** A key for the data path. docs/formats/blocks.md lists the purposes. */
export function derive(key: Uint8Array, purpose: string, length = 32): Uint8Array {
  return deriveKey(key, `block/${purpose}`, undefined, length);
}
