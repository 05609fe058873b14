import { createHmac } from 'node:crypto';
import { setImmediate as breathe } from 'node:timers/promises';
import type { Fr, G2 } from 'mcl-wasm';
import { g1, g2, labelOf, mcl, scalarOf } from './curve.js';
import { MAX_SECTORS, pieceCount, pieceRange } from './pieces.js';
import { encodePublicKey, keyIdOf } from './public-key.js';
import { FACTOR_SIZE, innerProduct } from './sectors.js';
import { encodeTags } from './tags.js';

/**
 * The owner's side of Shacham–Waters. The secret gives x and the logarithms a_j of the bases
 * u_j = a_j·g1, so the tag x·(H(label) + Σ m_j·u_j) takes one inner product and two multiplications.
 */
export class Tagger {
  readonly keyId: string;
  readonly #x: Fr;
  readonly #v: G2;
  readonly #logarithms = new Uint8Array(MAX_SECTORS * FACTOR_SIZE);
  readonly #bases: Uint8Array[] = [];

  constructor(secret: Uint8Array) {
    const derive = (name: string): Fr =>
      scalarOf(createHmac('sha512', secret).update(name).digest());
    this.#x = derive('x');
    this.#v = mcl.mul(g2, this.#x);
    this.keyId = keyIdOf(this.#v);
    for (let j = 0; j < MAX_SECTORS; j++) {
      this.#logarithms.set(derive(`a/${j}`).serialize().reverse(), j * FACTOR_SIZE);
    }
  }

  /** All that an auditor needs, for pieces of up to this many sectors. */
  async publicKey(sectors: number): Promise<Uint8Array> {
    for (; this.#bases.length < sectors; await breathe()) {
      const start = this.#bases.length * FACTOR_SIZE;
      const logarithm = scalarOf(this.#logarithms.subarray(start, start + FACTOR_SIZE));
      this.#bases.push(mcl.mul(g1, logarithm).serialize());
    }
    return encodePublicKey(this.#v, this.#bases.slice(0, sectors));
  }

  /** What to store beside a shard. `bytes` must have been checked against `name`. */
  async tag(file: string, name: string, bytes: Uint8Array): Promise<Uint8Array> {
    const points: Uint8Array[] = [];
    for (let piece = 0; piece < pieceCount(bytes.length); piece++, await breathe()) {
      const { offset, length } = pieceRange(bytes.length, piece);
      const sum = scalarOf(innerProduct(bytes.subarray(offset, offset + length), this.#logarithms));
      const tag = mcl.mulVec([labelOf(file, name, piece), g1], [this.#x, mcl.mul(this.#x, sum)]);
      points.push(tag.serialize());
    }
    return encodeTags(this.keyId, { name, size: bytes.length }, Buffer.concat(points));
  }
}
