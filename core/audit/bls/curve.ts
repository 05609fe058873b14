// BLS12-381, written additively. Importing this module starts mcl-wasm, so import it only on demand.
import { setImmediate as breathe } from 'node:timers/promises';
import mcl, { type Fr, type G1 } from 'mcl-wasm';

await mcl.init(mcl.BLS12_381);
// Hash to the curve as in RFC 9380, and use the compressed points that other libraries read.
mcl.setMapToMode(mcl.IRTF);
mcl.setETHserialization(true);
// The subgroup check costs three times the decoding, and only a proof's two points need it.
mcl.verifyOrderG1(false);

export { mcl };

export const SCALAR_SIZE = 32;
export const G1_SIZE = 48;
export const G2_SIZE = 96;
export const g1 = mcl.hashAndMapToG1('ringvault/1/bls/g1');
export const g2 = mcl.hashAndMapToG2('ringvault/1/bls/g2');

/** Some tens of milliseconds of work. */
const POINTS_AT_ONCE = 512;

/** The point that binds a tag to its file, its shard and its place in that shard. */
export function labelOf(file: string, shard: string, piece: number): G1 {
  return mcl.hashAndMapToG1(`ringvault/1/bls/piece/${file}/${shard}/${piece}`);
}

/** Reduces a little-endian number of up to 64 bytes. */
export function scalarOf(bytes: Uint8Array): Fr {
  const scalar = new mcl.Fr();
  scalar.setLittleEndianMod(bytes);
  return scalar;
}

/** Reads values of one size, end to end. Throws if any is not a valid encoding. */
export function decodeAll<Value extends { deserialize(bytes: Uint8Array): void }>(
  Type: new () => Value,
  size: number,
  bytes: Uint8Array,
): Value[] {
  return Array.from({ length: Math.ceil(bytes.length / size) }, (_, i) => {
    const value = new Type();
    value.deserialize(bytes.subarray(i * size, (i + 1) * size));
    return value;
  });
}

export async function decodePoints(bytes: Uint8Array): Promise<G1[]> {
  const points: G1[] = [];
  const step = POINTS_AT_ONCE * G1_SIZE;
  for (let start = 0; start < bytes.length; start += step, await breathe()) {
    points.push(...decodeAll(mcl.G1, G1_SIZE, bytes.subarray(start, start + step)));
  }
  return points;
}

/** Σ scalars[i]·points[i], in slices that let other work run. Spare points are ignored. */
export async function combine(points: G1[], scalars: Fr[]): Promise<G1> {
  let sum = new mcl.G1();
  for (let start = 0; start < scalars.length; start += POINTS_AT_ONCE, await breathe()) {
    const slice = scalars.slice(start, start + POINTS_AT_ONCE);
    sum = mcl.add(sum, mcl.mulVec(points.slice(start, start + slice.length), slice));
  }
  return sum;
}
