// The peer shows leaves' bytes with their paths to the shard's name, so cached hashes prove nothing.
import pLimit from 'p-limit';
import { z } from 'zod';
import {
  LEAF_SIZE,
  leafCount,
  leafLength,
  leafPath,
  pathLength,
  verifyLeaf,
} from '../../shard/merkle.js';
import * as wire from '../wire.js';

const MAX_LEAVES = 256;
const LEAVES_AT_ONCE = 8;

const leaf = z
  .object({ ...wire.shardFields, index: z.int().min(0) })
  .refine(({ size, index }) => index < leafCount(size), 'the shard has no such leaf');
const question = z.object({ file: wire.fileId, leaves: z.array(leaf).min(1).max(MAX_LEAVES) });

export type Leaf = z.infer<typeof leaf>;

export function askLeaves(file: string, leaves: Leaf[]): { body: Uint8Array; maxBytes: number } {
  return {
    body: wire.encodeQuestion({ file, leaves }),
    maxBytes: wire.answerSize(leaves.map(proofSize)),
  };
}

export const proveLeaves: wire.Prover = async (body, openShard) => {
  const { file, leaves } = wire.decodeQuestion(question, body);
  const prove = (leaf: Leaf): Promise<Uint8Array[] | undefined> =>
    wire.withStored(openShard, file, leaf, async (stored) => {
      const [bytes, hashes] = await Promise.all([
        wire.readExactly(stored, leaf.index * LEAF_SIZE, leafLength(leaf.size, leaf.index)),
        stored.leafHashes(),
      ]);
      return [bytes, leafPath(hashes, leaf.index)];
    });
  const inTurn = pLimit(LEAVES_AT_ONCE);
  const proofs = await Promise.all(leaves.map((leaf) => inTurn(prove, leaf)));
  return wire.encodeSlots(leaves.map(proofSize), proofs);
};

/** For each leaf, whether the answer proves it. */
export function verifyLeaves(leaves: Leaf[], answer: Uint8Array): boolean[] {
  return wire.decodeSlots(leaves.map(proofSize), answer).map((proof, i) => {
    if (!proof) return false;
    const { name, size, index } = leaves[i]!;
    const end = leafLength(size, index);
    return verifyLeaf({ name, length: size }, index, proof.subarray(0, end), proof.subarray(end));
  });
}

function proofSize({ size, index }: Leaf): number {
  return leafLength(size, index) + pathLength(size, index);
}
