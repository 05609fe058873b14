import { RingvaultError } from '../../../core/errors.js';
import { collect as collectShards } from '../../../core/file/collect.js';
import { Ring, THE_RING } from '../../../crds/internal/ring.js';
import { readerFor } from '../../vault/reading.js';
import {
  above,
  catchUp,
  changeRecord,
  headsOnRing,
  noteGarbage,
  onlinePeers,
} from '../../vault/records.js';
import { isLive, isPublished } from '../../vault/record-state.js';
import type { TaskContext } from './task.js';

/** Deletes what a file no longer needs: dropped versions, moved shards and given-up writes. */
export async function collect({ vault, fileId, signal }: TaskContext): Promise<void> {
  const theirs = await headsOnRing(vault, fileId);
  let fence: number | undefined;
  const record = await changeRecord(vault, fileId, (spec) => {
    fence = undefined;
    catchUp(spec, theirs);
    if (spec.sessions.some((session) => isLive(session))) return;
    if (spec.sessions.splice(0).length) noteGarbage(spec);
    if (spec.garbage) spec.fence = fence = above(spec.fence);
  });
  const ring = await vault.client.get(Ring, THE_RING);
  const { head, garbage } = record.spec;
  // Until the peers have this head, a recovery would find an older one that needs other shards.
  if (!fence || !garbage || !isPublished(record) || !ring || ring.spec.pauseCollection) return;

  const peers = onlinePeers(vault).filter(({ name }) => !garbage.swept.includes(name));
  const current = vault.layouts(ring.spec.epoch);
  if (!current) throw new RingvaultError('Unavailable', 'the current node table is not known yet');
  const readerOf = readerFor.bind(null, vault, head);
  const swept = await collectShards(head, { fence, current, peers, readerOf, signal });

  await changeRecord(vault, fileId, (spec) => {
    if (!spec.garbage || spec.fence !== fence || spec.head.revision !== head.revision) return;
    const done = [...spec.garbage.swept, ...swept];
    // A peer that is away is swept when it returns.
    spec.garbage = vault.peers().every(({ name }) => done.includes(name))
      ? undefined
      : { swept: done };
  });
  const failed = peers.filter(({ name }) => !swept.includes(name)).map(({ name }) => name);
  if (failed.length)
    throw new RingvaultError('PeersUnavailable', `could not sweep ${failed.join(', ')}`);
}
