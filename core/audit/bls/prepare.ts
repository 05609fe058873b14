import { randomBytes } from 'node:crypto';
import { hasReason } from '../../errors.js';
import { PeerError } from '../../peer/errors.js';
import { annexesOf, type PreparedFile, type Shelf } from '../annex.js';
import type { ShardRef } from '../scheme.js';
import { forEachStripe, shardsIn, stripesOf, withVerified, type Stripe } from '../stripes.js';
import { sectorsPerPiece } from './pieces.js';
import { sectorsIn } from './public-key.js';
import { publicKeyOf } from './scheme.js';
import type { Tagger } from './tagger.js';
import { decodeTags } from './tags.js';

export interface TagJob {
  file: PreparedFile;
  shelf: Shelf;
  tagger: Tagger;
  getTags(peer: string, shard: string): Promise<Uint8Array | undefined>;
  putTags(peer: string, shard: string, tags: Uint8Array): Promise<void>;
  signal: AbortSignal;
}

interface Holding {
  peer: string;
  shard: ShardRef;
}

/**
 * Tags the shards whose holders lack tags, and then shelves the public key. A peer that cannot be
 * reached is passed over: the audits ask it for bytes instead, and report the gap.
 */
export async function prepareTags(job: TagJob): Promise<void> {
  const away = new Set<string>();
  let sectors = 0;
  await forEachStripe(stripesOf(job.file.versions, job.signal), (stripe) => {
    sectors = Math.max(sectors, sectorsPerPiece(stripe.entry.shardSize));
    return fill(job, stripe, away);
  });
  await shelveKey(job, sectors);
}

async function fill(job: TagJob, stripe: Stripe, away: Set<string>): Promise<void> {
  const { file, tagger, signal } = job;
  const atPeers = (holdings: Holding[], call: (holding: Holding) => Promise<void>) =>
    Promise.all(
      holdings
        .filter(({ peer }) => !away.has(peer))
        .map((holding) =>
          call(holding).catch((error: unknown) => {
            if (!(error instanceof PeerError) || hasReason(error, 'Fenced')) throw error;
            if (!hasReason(error, 'Missing')) away.add(holding.peer);
          }),
        ),
    );

  const holdings = shardsIn(stripe).flatMap((shard) => {
    const peer = file.holderOf(shard);
    return peer === undefined ? [] : [{ peer, shard }];
  });
  const untagged: Holding[] = [];
  await atPeers(holdings, async ({ peer, shard }) => {
    const stored = await job.getTags(peer, shard.name);
    if (!decodeTags(tagger.keyId, shard, stored)) untagged.push({ peer, shard });
  });

  const tags = new Map<string, Uint8Array>();
  const columns = untagged.map(({ shard }) => shard.column);
  await withVerified(stripe, columns, signal, async (shards) => {
    // Copies share a name, and are tagged once.
    const byName = new Map(untagged.map(({ shard }, i) => [shard.name, shards[i]!]));
    await Promise.all(
      [...byName].map(async ([name, bytes]) =>
        tags.set(name, await tagger.tag(file.id, name, bytes)),
      ),
    );
  });
  await atPeers(untagged, ({ peer, shard }) =>
    job.putTags(peer, shard.name, tags.get(shard.name)!),
  );
}

async function shelveKey({ file, shelf, tagger, signal }: TagJob, sectors: number): Promise<void> {
  const shelved = await publicKeyOf(file, signal).catch((error: unknown) => {
    if (!hasReason(error, 'Unreadable')) throw error;
  });
  if (shelved?.id === tagger.keyId && sectorsIn(shelved) >= sectors) return;
  const id = annexesOf(file, 'BLS').at(-1)?.id ?? randomBytes(16).toString('hex');
  await shelf.put({ id, scheme: 'BLS', challenges: 0 }, await tagger.publicKey(sectors));
}
