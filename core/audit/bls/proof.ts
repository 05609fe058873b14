// Shacham–Waters proofs, masked as by Wang et al. For pieces i with weights ν_i, the peer sends
//
//   σ = Σ ν_i·tag_i      R = Σ r_j·u_j      μ_j = r_j + γ·Σ ν_i·m_ij      where γ = H(seed, σ, R)
//
// and the auditor checks e(γ·σ, g2) = e(γ·Σ ν_i·H(label_i) + Σ μ_j·u_j − R, v).
import { createHash, hash, randomBytes } from 'node:crypto';
import { setImmediate as breathe } from 'node:timers/promises';
import type { Fr, G1 } from 'mcl-wasm';
import { z } from 'zod';
import { RingvaultError } from '../../errors.js';
import * as wire from '../wire.js';
import { G1_SIZE, SCALAR_SIZE, combine, decodeAll, g2, labelOf, mcl, scalarOf } from './curve.js';
import { MAX_SECTORS, pieceCount, pieceRange, sectorsPerPiece } from './pieces.js';
import { basesId, knownBases, learnBases, type PublicKey } from './public-key.js';
import { SectorSums } from './sectors.js';
import { decodeTags, tagsSize } from './tags.js';

export const MAX_PIECES = 1024;
const WEIGHT_SIZE = 16;

/** The first byte of an answer. */
const PROOF = 1;
const SEND_BASES = 2;
const UNTAGGED = 3;

const piece = z
  .object({ file: wire.fileId, ...wire.shardFields, index: z.int().min(0) })
  .refine(({ size, index }) => index < pieceCount(size), 'the shard has no such piece');
const question = z.object({
  key: wire.hex(32),
  seed: wire.hex(32),
  pieces: z.array(piece).min(1).max(MAX_PIECES),
  basesId: wire.hex(32),
  bases: z
    .base64()
    .max((MAX_SECTORS * G1_SIZE * 4) / 3)
    .optional(),
});

export type Piece = z.infer<typeof piece>;

export interface Claim {
  key: PublicKey;
  seed: string;
  pieces: Piece[];
}

export type Judgement =
  | { kind: 'Proven' | 'Wrong' | 'Malformed' | 'SendBases' }
  /** For each piece, whether the peer says that it lacks the shard or its tags. */
  | { kind: 'Untagged'; lacking: boolean[] };

export function askPieces(
  { key, seed, pieces }: Claim,
  withBases: boolean,
): { body: Uint8Array; maxBytes: number } {
  const bases = basesFor(key, pieces);
  const body = wire.encodeQuestion({
    key: key.id,
    seed,
    pieces,
    basesId: basesId(bases),
    ...(withBases && { bases: Buffer.from(bases).toString('base64') }),
  });
  return { body, maxBytes: Math.max(proofSize(pieces), 1 + pieces.length) };
}

export const provePieces: wire.Prover = async (body, openShard) => {
  const asked = wire.decodeQuestion(question, body);
  const sectors = sectorsOf(asked.pieces);
  const bases = asked.bases === undefined ? knownBases(asked.basesId) : await take(asked.bases);
  if (!bases) return Uint8Array.of(SEND_BASES);
  if (bases.length !== sectors) {
    throw new RingvaultError('Invalid', `the challenge needs ${sectors} bases`);
  }

  const sums = new SectorSums(sectors);
  const tags: (G1 | undefined)[] = [];
  for (const [i, piece] of asked.pieces.entries()) {
    const found = await readPiece(openShard, asked.key, piece);
    if (found) sums.add(found.bytes, weightOf(asked.seed, i));
    tags.push(found?.tag);
  }
  if (!tags.every((tag) => tag !== undefined)) {
    return Uint8Array.of(UNTAGGED, ...tags.map((tag) => (tag ? 0 : 1)));
  }

  const masks = Array.from({ length: sectors }, () => scalarOf(randomBytes(64)));
  const sigma = await combine(tags, weightsOf(asked));
  const points = Buffer.concat([sigma.serialize(), (await combine(bases, masks)).serialize()]);
  const gamma = gammaOf(asked.seed, points);
  const mu = sums.numbers().map((sum, j) => mcl.add(masks[j]!, mcl.mul(gamma, scalarOf(sum))));
  return Buffer.concat([Buffer.of(PROOF), points, ...mu.map((each) => each.serialize())]);
};

export async function verifyPieces(claim: Claim, answer: Uint8Array): Promise<Judgement> {
  const { key, seed, pieces } = claim;
  const rest = answer.subarray(1);
  if (answer[0] === SEND_BASES && !rest.length) return { kind: 'SendBases' };
  if (answer[0] === UNTAGGED && rest.length === pieces.length && rest.includes(1)) {
    return { kind: 'Untagged', lacking: Array.from(rest, Boolean) };
  }
  const proof = answer[0] === PROOF && answer.length === proofSize(pieces) && decodeProof(rest);
  if (!proof) return { kind: 'Malformed' };

  const labels: G1[] = [];
  for (const { file, name, index } of pieces) {
    labels.push(labelOf(file, name, index));
    await breathe();
  }
  const gamma = gammaOf(seed, rest.subarray(0, 2 * G1_SIZE));
  const labelled = mcl.mul(await combine(labels, weightsOf(claim)), gamma);
  const masked = await combine(await learnBases(basesFor(key, pieces)), proof.mu);
  const left = mcl.pairing(mcl.mul(proof.sigma, gamma), g2);
  const right = mcl.pairing(mcl.sub(mcl.add(labelled, masked), proof.mask), key.v);
  return { kind: left.isEqual(right) ? 'Proven' : 'Wrong' };
}

export function sectorsOf(shards: { size: number }[]): number {
  return sectorsPerPiece(Math.max(...shards.map(({ size }) => size)));
}

async function take(bases: string): Promise<G1[]> {
  try {
    return await learnBases(Buffer.from(bases, 'base64'));
  } catch (cause) {
    throw new RingvaultError('Invalid', "the challenge's bases are not points", { cause });
  }
}

function readPiece(
  openShard: wire.OpenShard,
  keyId: string,
  piece: Piece,
): Promise<{ bytes: Uint8Array; tag: G1 } | undefined> {
  return wire.withStored(openShard, piece.file, piece, async (stored) => {
    const tags = decodeTags(keyId, piece, await stored.readTags(0, tagsSize(piece.size) + 1));
    if (!tags) return undefined;
    const tag = new mcl.G1();
    tag.deserialize(tags.subarray(piece.index * G1_SIZE, (piece.index + 1) * G1_SIZE));
    const { offset, length } = pieceRange(piece.size, piece.index);
    return { bytes: await wire.readExactly(stored, offset, length), tag };
  });
}

function decodeProof(bytes: Uint8Array): { sigma: G1; mask: G1; mu: Fr[] } | undefined {
  try {
    const [sigma, mask] = decodeAll(mcl.G1, G1_SIZE, bytes.subarray(0, 2 * G1_SIZE)) as [G1, G1];
    const mu = decodeAll(mcl.Fr, SCALAR_SIZE, bytes.subarray(2 * G1_SIZE));
    return sigma.isValidOrder() && mask.isValidOrder() ? { sigma, mask, mu } : undefined;
  } catch {
    return undefined;
  }
}

function basesFor(key: PublicKey, pieces: Piece[]): Uint8Array {
  return key.bases.subarray(0, sectorsOf(pieces) * G1_SIZE);
}

function proofSize(pieces: Piece[]): number {
  return 1 + 2 * G1_SIZE + sectorsOf(pieces) * SCALAR_SIZE;
}

function weightOf(seed: string, i: number): Uint8Array {
  return hash('sha256', `${seed}/${i}`, 'buffer').subarray(0, WEIGHT_SIZE);
}

function weightsOf({ seed, pieces }: Omit<Claim, 'key'>): Fr[] {
  return pieces.map((_, i) => scalarOf(weightOf(seed, i)));
}

function gammaOf(seed: string, points: Uint8Array): Fr {
  return scalarOf(createHash('sha512').update(seed).update(points).digest());
}
