import { annexesOf, readAnnex, type PreparedFile } from '../annex.js';
import { openSampler } from '../sample.js';
import { SAMPLES_PER_CHALLENGE } from '../scheme.js';
import type { Challenge, Scheme, ShardRef, Visit } from '../scheme.js';
import { challengeBatch, type Batch } from './batch.js';
import type { Draw } from './draw.js';
import { pieceCount, sectorsPerPiece } from './pieces.js';
import { MAX_PIECES } from './proof.js';
import { decodePublicKey, sectorsIn, type PublicKey } from './public-key.js';

const MAX_DRAWS = MAX_PIECES / SAMPLES_PER_CHALLENGE;

export const bls: Scheme = {
  async challenge(visits, signal) {
    const files = visits.map(({ file }) => file);
    return poolBls(await drawBls(visits, signal), files, signal);
  },
};

export async function drawBls(visits: Visit[], signal: AbortSignal): Promise<Draw[]> {
  const draws: Draw[] = [];
  for (const { file, challenges } of visits) {
    const key = await publicKeyOf(file, signal);
    if (!key) continue;
    const sampler = await openSampler(file.versions, signal);
    for (const [peer, count] of challenges) {
      const wanted = (shard: ShardRef): boolean =>
        file.holderOf(shard) === peer && sectorsPerPiece(shard.size) <= sectorsIn(key);
      const draw = sampler(wanted, pieceCount);
      for (let i = 0; i < count; i++) {
        const samples = (await draw()).map(({ shard, index }) => ({ shard, index }));
        if (samples.length === 0) break;
        draws.push({ peer, file: file.id, samples });
      }
    }
  }
  return draws;
}

/**
 * Joins draws, of any files and any auditors, into as few proofs as can be: one for each peer and
 * 64 draws. `files` gives the public keys; a draw whose file has none is left out.
 */
export async function poolBls(
  draws: Draw[],
  files: PreparedFile[],
  signal: AbortSignal,
): Promise<Challenge[]> {
  const batches: Batch[] = [];
  for (const file of new Map(files.map((each) => [each.id, each])).values()) {
    const own = draws.filter((draw) => draw.file === file.id);
    const key = own.length > 0 && (await publicKeyOf(file, signal));
    if (!key) continue;
    for (const draw of own) {
      if (draw.samples.some(({ shard }) => sectorsPerPiece(shard.size) > sectorsIn(key))) continue;
      let batch = batches.findLast((each) => each.peer === draw.peer && each.key.id === key.id);
      if (!batch || batch.draws.length === MAX_DRAWS) {
        batches.push((batch = { key, peer: draw.peer, draws: [] }));
      }
      batch.draws.push(draw);
      if (sectorsIn(key) > sectorsIn(batch.key)) batch.key = key;
    }
  }
  return batches.map((batch) => challengeBatch(batch));
}

export async function publicKeyOf(
  file: PreparedFile,
  signal: AbortSignal,
): Promise<PublicKey | undefined> {
  const annex = annexesOf(file, 'BLS').at(-1);
  return (
    annex && decodePublicKey(await readAnnex(file, annex, { start: 0, end: Infinity }, signal))
  );
}
