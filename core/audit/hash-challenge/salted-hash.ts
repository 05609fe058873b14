import { createHash } from 'node:crypto';
import { DIGEST_SIZE, type Digester } from '../tables/ranges.js';

/** BLAKE2b. The salt comes first, so no digest that a peer worked out earlier is of any use. */
export const saltedHash: Digester = (salt) => () => {
  const hash = createHash('blake2b512').update(salt);
  return {
    update: (bytes) => void hash.update(bytes),
    finish: () => hash.digest().subarray(0, DIGEST_SIZE),
  };
};
