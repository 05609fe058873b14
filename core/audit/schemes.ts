import { hashChallenge } from './hash-challenge/scheme.js';
import { merkle } from './merkle/scheme.js';
import { parityToken } from './parity-token/scheme.js';
import type { Scheme, SchemeName } from './scheme.js';

/** The pairing library is loaded only where BLS is used. */
export async function loadScheme(name: SchemeName): Promise<Scheme> {
  if (name === 'BLS') return (await import('./bls/scheme.js')).bls;
  return { Merkle: merkle, HashChallenge: hashChallenge, ParityToken: parityToken }[name];
}
