// Checks that go over every shard of a file, where a scheme would take samples.
import { limitBandwidth } from '../bandwidth.js';
import { hasReason } from '../errors.js';
import type { Remotes, Result } from './examine.js';
import type { Judgement, Remote } from './remote.js';
import type { AuditedFile, ShardRef } from './scheme.js';
import { shardsIn, stripesOf } from './stripes.js';

const CHECKS_AT_ONCE = 8;
/** A peer with this many damaged shards of one file is asked no more about it. */
const ENOUGH_DAMAGE = 64;

export interface Survey {
  /** For each peer: one result for each way in which it failed, or else one for all its shards. */
  results: Result[];
  /** Why a part of the index could not be read, if so. */
  unread?: string;
}

export interface Scope {
  file: AuditedFile;
  remotes: Remotes;
  signal: AbortSignal;
}

/** Undefined passes a shard over. */
type Check = (remote: Remote, shard: ShardRef) => Promise<Judgement | undefined>;

/** Finds missing shards from one listing per peer. */
export function inventory(scope: Scope): Promise<Survey> {
  const { id } = scope.file;
  const listings = new Map<Remote, ReturnType<Remote['listing']>>();
  return survey(scope, 'Inventory', async (remote, shard) => {
    if (!listings.has(remote)) listings.set(remote, remote.listing(id));
    const listing = await listings.get(remote)!;
    const { outcome } = listing;
    if (outcome === 'Offline' || outcome === 'TimedOut') return { verdict: outcome };
    if (outcome === 'Answered' && listing.value(shard.name)) return { verdict: 'Passed' };
    // A bucket's listing may lag, so only a failed challenge counts.
    const { verdict, reason } = await remote.spotCheck(id, shard);
    return { verdict, reason: reason === 'Wrong' && outcome === 'Answered' ? 'Missing' : reason };
  });
}

/** Reads every byte of every shard, at no more than `bytesPerSecond`. */
export function scrub(scope: Scope, bytesPerSecond = Infinity): Promise<Survey> {
  const pace = limitBandwidth(bytesPerSecond, scope.signal);
  return survey(scope, 'Scrub', async (remote, shard) => {
    await pace(shard.size);
    return remote.fullCheck(scope.file.id, shard);
  });
}

/** The damaged shards among `suspects`, of those that the file needs and the peer must have. */
export function recheck(
  scope: Scope,
  suspects: { peer: string; shard: string; reason?: string }[],
): Promise<Survey> {
  if (!suspects.length) return Promise.resolve({ results: [] });
  const byPlace = new Map(suspects.map((each) => [`${each.peer}/${each.shard}`, each]));
  return survey(scope, 'Read', async (remote, shard) => {
    const suspect = byPlace.get(`${remote.client.name}/${shard.name}`);
    // One that stalled has had its ten tries.
    const tries = suspect?.reason === 'Stalled' ? 1 : undefined;
    return suspect && remote.fullCheck(scope.file.id, shard, tries);
  });
}

async function survey(scope: Scope, scheme: string, check: Check): Promise<Survey> {
  const { file, remotes } = scope;
  const byPeer = new Map<string, Result[]>();
  const isDone = (peer: string): boolean =>
    (byPeer.get(peer) ?? []).some(({ verdict, damaged }) =>
      verdict === 'Failed' ? damaged.length >= ENOUGH_DAMAGE : verdict !== 'Passed',
    );

  function note(peer: string, shard: ShardRef, { verdict, reason }: Judgement): void {
    const results = byPeer.get(peer) ?? [];
    let result = results.find((each) => each.verdict === verdict && each.reason === reason);
    if (!result) {
      results.push((result = { scheme, peer, file: file.id, verdict, reason, damaged: [] }));
    }
    if (verdict === 'Failed') result.damaged.push(shard);
    byPeer.set(peer, results);
  }

  let unread: string | undefined;
  const shards = allShards(scope, (why) => (unread = why));
  const work = async (): Promise<void> => {
    for await (const shard of shards) {
      const peer = file.holderOf(shard);
      if (!peer || isDone(peer)) continue;
      const remote = remotes(peer);
      const judgement = remote ? await check(remote, shard) : { verdict: 'Offline' as const };
      if (judgement) note(peer, shard, judgement);
    }
  };
  await Promise.all(Array.from({ length: CHECKS_AT_ONCE }, work));
  const results = [...byPeer.values()].flatMap((each) =>
    each.length > 1 ? each.filter(({ verdict }) => verdict !== 'Passed') : each,
  );
  return { results, unread };
}

async function* allShards(
  { file, signal }: Scope,
  onUnread: (why: string) => void,
): AsyncGenerator<ShardRef> {
  try {
    for await (const stripe of stripesOf([...file.annexes, ...file.versions], signal)) {
      yield* shardsIn(stripe);
    }
  } catch (error) {
    if (!hasReason(error, 'Unreadable')) throw error;
    onUnread(error.message);
  }
}
