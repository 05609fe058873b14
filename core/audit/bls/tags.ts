// A shard's tags as its peer stores them: format ‖ key id ‖ one point for each piece ‖ checksum.
// The checksum lets an honest peer say "I have no tags" when they rot, and not fail a proof.
import { createHash } from 'node:crypto';
import { G1_SIZE } from './curve.js';
import { pieceCount } from './pieces.js';

const FORMAT = 1;
const HEADER_SIZE = 1 + 32;
const CHECKSUM_SIZE = 32;

interface Shard {
  name: string;
  size: number;
}

export function tagsSize(shardSize: number): number {
  return HEADER_SIZE + pieceCount(shardSize) * G1_SIZE + CHECKSUM_SIZE;
}

export function encodeTags(keyId: string, shard: Shard, points: Uint8Array): Uint8Array {
  const body = Buffer.concat([Buffer.of(FORMAT), Buffer.from(keyId, 'hex'), points]);
  return Buffer.concat([body, createHash('sha256').update(shard.name).update(body).digest()]);
}

/** The points, if `stored` is this shard's tags under this key, whole and in a known format. */
export function decodeTags(
  keyId: string,
  shard: Shard,
  stored: Uint8Array | undefined,
): Uint8Array | undefined {
  if (stored?.length !== tagsSize(shard.size)) return undefined;
  const points = stored.subarray(HEADER_SIZE, -CHECKSUM_SIZE);
  return Buffer.compare(stored, encodeTags(keyId, shard, points)) === 0 ? points : undefined;
}
