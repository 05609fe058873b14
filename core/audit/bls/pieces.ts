// A shard is cut into pieces, each with one tag, and a piece into sectors, each a scalar.
//
// Tagging costs by the piece, and a proof by the sector. So a piece is about an eighth of its shard:
// large shards are tagged quickly, and small files get small proofs and a small public key.

export const SECTOR_SIZE = 30;
export const MAX_SECTORS = 4096;
const MIN_SECTORS = 4;
const PIECES_PER_SHARD = 8;

export function sectorsPerPiece(shardSize: number): number {
  let sectors = MIN_SECTORS;
  while (sectors < MAX_SECTORS && sectors * SECTOR_SIZE * PIECES_PER_SHARD < shardSize) {
    sectors *= 2;
  }
  return sectors;
}

export function pieceSize(shardSize: number): number {
  return sectorsPerPiece(shardSize) * SECTOR_SIZE;
}

export function pieceCount(shardSize: number): number {
  return Math.max(1, Math.ceil(shardSize / pieceSize(shardSize)));
}

export function pieceRange(shardSize: number, piece: number): { offset: number; length: number } {
  const size = pieceSize(shardSize);
  return { offset: piece * size, length: Math.min(size, shardSize - piece * size) };
}
