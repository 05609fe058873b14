import { randomInt } from 'node:crypto';
import type { PeerClient } from '../peer/client.js';
import { release } from '../release.js';
import { leafCount, shardName } from '../shard/merkle.js';
import { Line, type Answer } from './line.js';
import { askLeaves, verifyLeaves } from './merkle/proof.js';
import type { Request, ShardRef } from './scheme.js';
import type { Verdict } from './standing.js';

export interface Judgement {
  verdict: Verdict;
  /** Why it failed. */
  reason?: 'Wrong' | 'Missing' | 'Stalled';
}

/** Nobody has this shard, so the answer is short; but a peer must ask its storage to know that. */
const CONTROL = askLeaves('f'.repeat(32), [{ name: 'f'.repeat(64), size: 1, index: 0 }]);
/** Far more than any peer holds of one file. A longer listing is not believed. */
const MAX_LISTED = 4_000_000;

/** A peer, as an auditor questions it. */
export class Remote {
  readonly #line: Line;
  readonly #observe: (scheme: string, seconds: number) => void;

  constructor(
    readonly client: PeerClient,
    options: {
      firstWait: number;
      signal: AbortSignal;
      observe?: (scheme: string, seconds: number) => void;
    },
  ) {
    const { body, maxBytes } = CONTROL;
    this.#line = new Line({
      ...options,
      control: (signal) => client.challenge('Merkle', body, { maxBytes, signal }),
    });
    this.#observe = options.observe ?? (() => undefined);
  }

  challenge(
    { scheme, body, maxBytes }: Pick<Request, 'scheme' | 'body' | 'maxBytes'>,
    tries?: number,
  ): Promise<Answer<Uint8Array>> {
    return this.#line.ask(async (signal) => {
      const start = performance.now();
      const answer = await this.client.challenge(scheme, body, { maxBytes, signal });
      this.#observe(scheme, (performance.now() - start) / 1000);
      return answer;
    }, tries);
  }

  /** Asks for one random leaf, whose path also vouches for the tree that is kept with the shard. */
  async spotCheck(file: string, { name, size }: ShardRef, tries?: number): Promise<Judgement> {
    const leaves = [{ name, size, index: randomInt(leafCount(size)) }];
    const answer = await this.challenge({ scheme: 'Merkle', ...askLeaves(file, leaves) }, tries);
    return judge(answer, (proof) => verifyLeaves(leaves, proof)[0]!);
  }

  /** Reads every byte of a shard. */
  async fullCheck(file: string, shard: ShardRef, tries?: number): Promise<Judgement> {
    const answer = await this.#line.ask(async (signal) => {
      const bytes = Buffer.allocUnsafe(shard.size);
      await this.client.getShard(file, shard.name, bytes, { signal });
      const name = shardName(bytes);
      release(bytes);
      return name;
    }, tries);
    const judgement = judge(answer, (name) => name === shard.name);
    return judgement.verdict === 'Passed' ? this.spotCheck(file, shard, tries) : judgement;
  }

  /** A test of whether the peer claims to have a shard of the file. */
  listing(file: string): Promise<Answer<(shard: string) => boolean>> {
    return this.#line.ask(async (signal) => {
      // 48 bits of a name tell it from the others, in a tenth of the memory.
      const keyOf = (name: string): number => parseInt(name.slice(0, 12), 16);
      const listed = new Set<number>();
      for await (const { name } of this.client.listShards(file, { signal })) {
        if (listed.add(keyOf(name)).size > MAX_LISTED) break;
      }
      return (name) => listed.has(keyOf(name));
    });
  }
}

function judge<T>(answer: Answer<T>, isRight: (value: T) => boolean): Judgement {
  switch (answer.outcome) {
    case 'Answered':
      return isRight(answer.value) ? { verdict: 'Passed' } : { verdict: 'Failed', reason: 'Wrong' };
    case 'Garbled':
      return { verdict: 'Failed', reason: 'Wrong' };
    case 'Missing':
    case 'Stalled':
      return { verdict: 'Failed', reason: answer.outcome };
    default:
      return { verdict: answer.outcome };
  }
}
