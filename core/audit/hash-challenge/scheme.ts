import type { Challenge, Scheme } from '../scheme.js';
import { spendChallenges } from '../tables/challenge.js';
import type { TableKind } from '../tables/layout.js';
import { saltedHash } from './salted-hash.js';

export const HASH_TABLES: TableKind = {
  scheme: 'HashChallenge',
  chunksSpan: 'shard',
  digester: saltedHash,
};

export const hashChallenge: Scheme = {
  async challenge(visits, signal) {
    const drawn: Challenge[] = [];
    for (const visit of visits) drawn.push(...(await spendChallenges(HASH_TABLES, visit, signal)));
    return drawn;
  },
};
