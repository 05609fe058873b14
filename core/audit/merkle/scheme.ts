// A leaf's path leads to its shard's name, and the index leads from that name, through the ranks of
// its block, to the root in the file's head. So an answer also proves where the block stands.
import { leafCount } from '../../shard/merkle.js';
import { openSampler } from '../sample.js';
import { askOne, shardsOf, type Challenge, type Scheme, type ShardRef } from '../scheme.js';
import { askLeaves, verifyLeaves } from './proof.js';

export const merkle: Scheme = {
  async challenge(visits, signal) {
    const drawn: Challenge[] = [];
    for (const { file, challenges } of visits) {
      const sampler = await openSampler([...file.annexes, ...file.versions], signal);
      for (const [peer, count] of challenges) {
        const draw = sampler((shard) => file.holderOf(shard) === peer, leafCount);
        for (let i = 0; i < count; i++) {
          const samples = await draw();
          if (samples.length === 0) break;
          drawn.push(challengeLeaves(peer, file.id, samples));
        }
      }
    }
    return drawn;
  },
};

/** Asks for these very leaves. The other schemes settle their doubts with it. */
export function challengeLeaves(
  peer: string,
  file: string,
  samples: { shard: ShardRef; index: number }[],
): Challenge {
  const leaves = samples.map(({ shard: { name, size }, index }) => ({ name, size, index }));
  const subjects = [{ file, shards: shardsOf(samples) }];
  return askOne({ peer, scheme: 'Merkle', subjects, ...askLeaves(file, leaves) }, (answer) => {
    const proven = verifyLeaves(leaves, answer);
    const damaged = shardsOf(samples.filter((_, i) => !proven[i]));
    return { findings: [{ peer, file, damaged }], next: [] };
  });
}
