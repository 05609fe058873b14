// Detection rates: the closed form, and measurements of the real schemes on really damaged shards.
import { LEAF_SIZE } from '../../shard/merkle.js';
import { pieceSize } from '../bls/pieces.js';
import { HASH_TABLES } from '../hash-challenge/scheme.js';
import { TOKEN_TABLES } from '../parity-token/scheme.js';
import { openTable } from '../tables/table.js';
import { TestFile, draw, flipBit, guiltyIn, honestly, settle, signal, visit } from './store.js';

const PEER = 'peer-0';
const CODE = { dataShards: 2, parityShards: 1 };
const FILES = {
  Merkle: { size: 6e6, bounds: { min: 2e5, mean: 4e5, max: 8e5 } },
  HashChallenge: { size: 30_000 },
  ParityToken: { size: 90_000 },
  BLS: { size: 30_000 },
};

/** The chance that `taken` different parts of `total` include none of the `damaged`. */
export function chanceToMiss(total, damaged, taken) {
  let chance = 1;
  for (let i = 0; i < damaged; i++) chance *= Math.max(0, total - taken - i) / (total - i);
  return chance;
}

/** How many steps of `step` parts, none taken twice, it takes on average to meet a damaged one. */
export function stepsToHit(total, damaged, step) {
  let steps = 0;
  for (let taken = 0; taken < total; taken += step) steps += chanceToMiss(total, damaged, taken);
  return steps;
}

/** Flips one bit in each of `damaged` parts on one peer, and counts the challenges that notice. */
export async function measureDetection(scheme, damaged, challenges) {
  const file = await TestFile.of(undefined, CODE, FILES[scheme].size, FILES[scheme].bounds);
  await file.prepare(scheme, challenges);
  const kind = { HashChallenge: HASH_TABLES, ParityToken: TOKEN_TABLES }[scheme];
  const layout = kind && (await openTable(kind, file, file.annexes[0], signal)).layout;
  const partSize = (size) => layout?.chunkSize ?? (scheme === 'BLS' ? pieceSize(size) : LEAF_SIZE);

  // Damage to the index would be read around, which is not what is measured here.
  const own = (await file.shards()).filter(({ column }) => column === 0);
  const parts = own.flatMap(({ name, size, rank }) =>
    Array.from({ length: Math.ceil(size / partSize(size)) }, (_, i) => {
      return { name, offset: i * partSize(size), rank };
    }),
  );
  const inBlocks = parts.filter(({ rank }) => rank !== undefined);
  for (let i = 0; i < damaged; i++) {
    const { name, offset } = inBlocks[Math.floor((i * inBlocks.length) / damaged)];
    flipBit(file, PEER, name, offset);
  }

  const answer = (request) => (request.peer === PEER ? honestly(file)(request) : undefined);
  const noticed = [];
  while (noticed.length < challenges) {
    const findings = await settle(await draw(scheme, [visit(file, 1, [PEER])]), answer);
    noticed.push(guiltyIn(findings).length > 0);
  }
  const total = layout?.chunks ?? parts.length;
  return {
    total,
    noticed,
    cycleLength: layout?.cycleLength,
    rate: noticed.filter(Boolean).length / challenges,
    // The last challenge of a cycle takes what is left, which may be fewer than 16.
    expected: layout ? cycleAverage(total, damaged) : 1 - chanceToMiss(total, damaged, 16),
  };
}

function cycleAverage(total, damaged) {
  const sizes = Array.from({ length: Math.ceil(total / 16) }, (_, i) =>
    Math.min(16, total - 16 * i),
  );
  return mean(sizes.map((size) => 1 - chanceToMiss(total, damaged, size)));
}

export function mean(values) {
  return values.reduce((sum, value) => sum + value, 0) / values.length;
}
