// One proof for many challenges to a peer, and what to ask next when it does not hold.
import { randomBytes } from 'node:crypto';
import { LEAF_SIZE } from '../../shard/merkle.js';
import { challengeLeaves } from '../merkle/scheme.js';
import { askOne, shardsOf, type Challenge, type Finding, type Outcome } from '../scheme.js';
import type { Draw } from './draw.js';
import { pieceRange } from './pieces.js';
import { askPieces, verifyPieces } from './proof.js';
import type { PublicKey } from './public-key.js';

export interface Batch {
  key: PublicKey;
  peer: string;
  draws: Draw[];
  /** It is what is left of one failed challenge, so passing it earns nothing. */
  suspect?: boolean;
}

export function challengeBatch(batch: Batch, withBases = false): Challenge {
  const { key, peer, draws } = batch;
  const pieces = draws.flatMap(({ file, samples }) =>
    samples.map(({ shard: { name, size }, index }) => ({ file, name, size, index })),
  );
  const claim = { key, seed: randomBytes(32).toString('hex'), pieces };
  const subjects = draws.map(({ file, samples }) => ({ file, shards: shardsOf(samples) }));
  const request = { peer, scheme: 'BLS', subjects, ...askPieces(claim, withBases) } as const;
  const passed = subjects.map(({ file }) => ({ peer, file, damaged: [] }));
  const failed = subjects.map(({ file, shards }) => ({ peer, file, damaged: shards }));

  return askOne(request, async (answer): Promise<Outcome> => {
    const judgement = await verifyPieces(claim, answer);
    switch (judgement.kind) {
      case 'Proven':
        return { findings: batch.suspect ? [] : passed, next: [] };
      case 'Wrong': {
        const halves = halve(batch).map((half) => challengeBatch(half));
        return { findings: halves.length ? [] : failed, next: halves };
      }
      case 'Untagged':
        return { findings: [], next: withoutTags(batch, judgement.lacking) };
      case 'SendBases':
        if (withBases) return { findings: failed, next: [] };
        return { findings: [], next: [challengeBatch(batch, true)] };
      case 'Malformed':
        return { findings: failed, next: [] };
    }
  });
}

/** By challenge, and then by shard. Nothing, once a single shard is left. */
function halve(batch: Batch): Batch[] {
  if (batch.draws.length > 1) return halvesOf(batch.draws).map((draws) => ({ ...batch, draws }));
  const draw = batch.draws[0]!;
  const names = shardsOf(draw.samples).map(({ name }) => name);
  if (names.length === 1) return [];
  return halvesOf(names).map((half) => {
    const samples = draw.samples.filter(({ shard }) => half.includes(shard.name));
    return { ...batch, draws: [{ ...draw, samples }], suspect: true };
  });
}

function halvesOf<Item>(items: Item[]): Item[][] {
  return [items.slice(0, items.length >> 1), items.slice(items.length >> 1)];
}

/**
 * Tags follow a move or a repair a little later, so to lack them is no fault. Nor does it pay:
 * the peer must then show the bytes of the same pieces.
 */
function withoutTags(batch: Batch, lacking: boolean[]): Challenge[] {
  let end = 0;
  const untagged = batch.draws.filter(({ samples }) =>
    lacking.slice(end, (end += samples.length)).includes(true),
  );
  const draws = batch.draws.filter((draw) => !untagged.includes(draw));
  const rest = draws.length ? [challengeBatch({ ...batch, draws })] : [];
  return [...untagged.map((draw) => showPieces(draw, batch)), ...rest];
}

function showPieces({ peer, file, samples }: Draw, { suspect }: Batch): Challenge {
  const leaves = samples.flatMap(({ shard, index }) => {
    const { offset, length } = pieceRange(shard.size, index);
    const first = Math.floor(offset / LEAF_SIZE);
    const count = Math.max(1, Math.ceil((offset + length) / LEAF_SIZE) - first);
    return Array.from({ length: count }, (_, i) => ({ shard, index: first + i }));
  });
  const distinct = new Map(leaves.map((leaf) => [`${leaf.shard.name}/${leaf.index}`, leaf]));
  const { requests, verify } = challengeLeaves(peer, file, [...distinct.values()]);
  const counts = ({ damaged }: Finding): boolean => !suspect || damaged.length > 0;
  return {
    requests,
    async verify(answers) {
      const findings = (await verify(answers)).findings.filter(counts);
      return { findings: findings.map((each) => ({ ...each, untagged: true })), next: [] };
    },
  };
}
