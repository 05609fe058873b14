import { RingvaultError } from '../errors.js';
import { saltedHash } from './hash-challenge/salted-hash.js';
import { proveLeaves } from './merkle/proof.js';
import { fingerprint } from './parity-token/fingerprint.js';
import { SCHEME_NAMES } from './scheme.js';
import { proveRanges } from './tables/ranges.js';
import type { OpenShard } from './wire.js';

/** A peer's answer to a challenge. Fails with `Invalid` if the challenge is malformed or too big. */
export async function prove(
  scheme: string,
  body: Uint8Array,
  openShard: OpenShard,
): Promise<Uint8Array> {
  switch (scheme) {
    case 'Merkle':
      return proveLeaves(body, openShard);
    case 'HashChallenge':
      return proveRanges(saltedHash, body, openShard);
    case 'ParityToken':
      return proveRanges(fingerprint, body, openShard);
    case 'BLS':
      return (await import('./bls/proof.js')).provePieces(body, openShard);
    default:
      throw new RingvaultError(
        'Invalid',
        `there is no scheme ${JSON.stringify(scheme.slice(0, 40))}; use ${SCHEME_NAMES.join(', ')}`,
      );
  }
}
