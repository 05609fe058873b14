import { leafCount } from '../../shard/merkle.js';
import { openSampler } from '../sample.js';
import type { Challenge, Scheme, Visit } from '../scheme.js';
import { spendChallenges } from '../tables/challenge.js';
import type { TableKind } from '../tables/layout.js';
import { challengeCodewords } from './codeword.js';
import { fingerprint } from './fingerprint.js';

export const TOKEN_TABLES: TableKind = {
  scheme: 'ParityToken',
  chunksSpan: 'stripe',
  digester: fingerprint,
};

/** Tokens name every liar, however many collude. Without tokens, the codeword check stands in. */
export const parityToken: Scheme = {
  async challenge(visits, signal) {
    const drawn: Challenge[] = [];
    for (const visit of visits) {
      const tokens = await spendChallenges(TOKEN_TABLES, visit, signal);
      drawn.push(...(tokens.length ? tokens : await withoutTokens(visit, signal)));
    }
    return drawn;
  },
};

/** What a user should know if a file with this code is audited by ParityToken. */
export function parityNotice(code: {
  dataShards: number;
  parityShards: number;
}): string | undefined {
  if (code.dataShards > 1 && code.parityShards > 0) return undefined;
  return 'the file has no parity, so ParityToken only compares each shard with its tokens';
}

async function withoutTokens(visit: Visit, signal: AbortSignal): Promise<Challenge[]> {
  const redundant = visit.file.versions.filter(({ code }) => code.parityShards > 0);
  if (redundant.length === 0) return [];
  const draw = (await openSampler(redundant, signal))(() => true, leafCount);
  const drawn: Challenge[] = [];
  while (drawn.length < Math.max(...visit.challenges.values())) {
    drawn.push(challengeCodewords(visit.file, await draw()));
  }
  return drawn.filter(({ requests }) => requests.length > 0);
}
