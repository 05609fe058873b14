// Puts a scheme's challenges to the peers, and turns what comes back, or does not, into verdicts.
import type { Answer } from './line.js';
import type { Judgement, Remote } from './remote.js';
import type { Challenge, Finding, Request, Subject } from './scheme.js';

/** Undefined for a peer that has no address. */
export type Remotes = (peer: string) => Remote | undefined;

/** One verdict: one peer, one file, one challenge or check. */
export interface Result extends Finding, Judgement {
  scheme: string;
}

const NO_ANSWER = new Uint8Array();

export async function examine(
  scheme: string,
  challenges: Challenge[],
  remotes: Remotes,
): Promise<Result[]> {
  const results = await Promise.all(challenges.map((each) => examineOne(scheme, each, remotes)));
  return results.flat();
}

async function examineOne(scheme: string, challenge: Challenge, remotes: Remotes) {
  const results: Result[] = [];
  const ask = async (request: Request): Promise<Uint8Array | undefined> => {
    const { peer, subjects } = request;
    const remote = remotes(peer);
    const answer: Answer<Uint8Array> = (await remote?.challenge(request)) ?? { outcome: 'Offline' };
    const { outcome } = answer;
    if (outcome === 'Answered') return answer.value;
    if (outcome === 'Garbled' || outcome === 'Missing') return NO_ANSWER;
    const judged = subjects.map(async (subject) => ({
      ...{ scheme, peer, file: subject.file },
      ...(outcome === 'Stalled'
        ? await blameStall(remote!, subject)
        : { verdict: outcome, damaged: [] }),
    }));
    results.push(...(await Promise.all(judged)));
    return undefined;
  };

  const { findings, next } = await challenge.verify(await Promise.all(challenge.requests.map(ask)));
  for (const finding of findings) {
    const judgement: Judgement = finding.damaged.length
      ? { verdict: 'Failed', reason: 'Wrong' }
      : { verdict: 'Passed' };
    results.push({ scheme, ...finding, ...judgement });
  }
  return [...results, ...(await examine(scheme, next, remotes))];
}

/**
 * A challenge covers several shards, and silence names none of them. Each gets one last chance to
 * be shown whole, so a peer that merely cannot answer in this scheme is not blamed.
 */
async function blameStall(
  remote: Remote,
  { file, shards }: Subject,
): Promise<Judgement & Pick<Finding, 'damaged'>> {
  const checks = await Promise.all(shards.map((shard) => remote.fullCheck(file, shard, 1)));
  const damaged = shards.filter((_, i) => checks[i]!.verdict === 'Failed');
  return damaged.length
    ? { verdict: 'Failed', reason: 'Stalled', damaged }
    : { verdict: 'TimedOut', damaged };
}
