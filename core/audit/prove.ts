import { RingvaultError } from '../errors.js';
import { proveLeaves } from './merkle/proof.js';
import { SCHEME_NAMES } from './scheme.js';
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
    default:
      throw new RingvaultError(
        'Invalid',
        `there is no scheme ${JSON.stringify(scheme.slice(0, 40))}; use ${SCHEME_NAMES.join(', ')}`,
      );
  }
}
