// The public key, as a file's BLS annex holds it: format ‖ v ‖ as many bases u_j as the file needs.
import { hash } from 'node:crypto';
import type { G1, G2 } from 'mcl-wasm';
import { RingvaultError } from '../../errors.js';
import { Recent } from '../recent.js';
import { G1_SIZE, G2_SIZE, decodeAll, decodePoints, mcl } from './curve.js';
import { MAX_SECTORS } from './pieces.js';

const FORMAT = 1;

export interface PublicKey {
  /** Names the secret, however many bases are at hand. */
  id: string;
  v: G2;
  /** Still encoded, as peers are sent them. */
  bases: Uint8Array;
}

export function keyIdOf(v: G2): string {
  return hash('sha256', v.serialize(), 'hex');
}

export function encodePublicKey(v: G2, bases: Uint8Array[]): Uint8Array {
  return Buffer.concat([Buffer.of(FORMAT), v.serialize(), ...bases]);
}

export function decodePublicKey(bytes: Uint8Array): PublicKey {
  if (bytes[0] !== FORMAT) {
    throw new RingvaultError(
      'UnknownFormat',
      `a BLS public key has format ${bytes[0]}, which a newer Ringvault wrote; upgrade this one`,
    );
  }
  const v = decodeAll(mcl.G2, G2_SIZE, bytes.subarray(1, 1 + G2_SIZE))[0]!;
  return { id: keyIdOf(v), v, bases: bytes.subarray(1 + G2_SIZE) };
}

export function sectorsIn(key: PublicKey): number {
  return key.bases.length / G1_SIZE;
}

/** Decoding bases costs as much as a proof, so both sides keep them, by their hash. */
const decoded = new Recent<G1[]>(4 * MAX_SECTORS, (points) => points.length);

export function basesId(bases: Uint8Array): string {
  return hash('sha256', bases, 'hex');
}

export function knownBases(id: string): G1[] | undefined {
  return decoded.get(id);
}

export function learnBases(bases: Uint8Array): Promise<G1[]> {
  return decoded.load(basesId(bases), () => decodePoints(bases));
}
