import { hasReason, RingvaultError } from '../../../core/errors.js';
import { treesOf, type Head } from '../../../core/file/head.js';
import { healthOf } from '../../../core/file/health.js';
import { isPlacedAt } from '../../../core/file/layout.js';
import { Placer } from '../../../core/file/place.js';
import { openDamage, type Damage } from '../../../crds/audit-status.js';
import { updateStatus } from '../../../crds/client/update.js';
import { FileRecord } from '../../../crds/internal/file-record.js';
import { codeFor, readerFor } from '../../vault/reading.js';
import { treeId } from '../../vault/records.js';
import { withSession, type Session } from '../../vault/session.js';
import type { Vault } from '../../vault/vault.js';
import type { TaskContext } from './task.js';

/** Puts every shard where the current table says, and records that. Collection drops old copies. */
export async function place({ vault, fileId, signal, sent }: TaskContext): Promise<void> {
  const placer = await withSession(vault, fileId, signal, async (session) => {
    const damage = openDamage(session.record.status);
    const target = await session.layout();
    const placer = new Placer({
      fileId,
      fence: session.fence,
      target,
      layouts: vault.layouts,
      peers: vault.peers,
      damage,
      readerOf: (tree, placement) => readerFor(vault, session.head, tree, placement),
      codeOf: (tree) => codeFor(vault, session.head, tree),
      sent,
      signal: session.signal,
    });
    await placeAndCommit(vault, session, placer, target.epoch, damage);
    await noteRepairs(vault, fileId, damage, placer);
    return placer;
  });
  const failure = placer.obstacle ?? placer.failures.values().next().value;
  if (failure) throw failure;
}

/** Writes go on during a move, so the commit holds only once it covers every tree in the head. */
async function placeAndCommit(
  vault: Vault,
  session: Session,
  placer: Placer,
  epoch: number,
  damage: Damage[],
): Promise<void> {
  const placed = new Set<string>();
  const unplaced = (head: Head) => treesOf(head).filter((tree) => !placed.has(treeId(tree)));
  for (let { head } = session; ;) {
    const trees = unplaced(head);
    const { troubles } = healthOf(
      head,
      damage.map(({ peer }) => peer),
      vault.layouts,
      vault.peers,
    );
    await placer.place(trees, head.placement, new Set(troubles.keys()));
    // What did arrive is kept for the next attempt, since a file on the move loses no copy.
    if (placer.obstacle) return;
    for (const tree of trees) placed.add(treeId(tree));
    try {
      await session.commit((now) => {
        head = now;
        if (unplaced(now).length) throw new RingvaultError('Outrun', 'the file has new content');
        // Even if nothing moved: a sweep since the epoch began will have kept every spare copy.
        if (!isPlacedAt(now.placement, epoch)) session.abandon();
        const absent = [...placer.failures.keys()].sort();
        now.placement = { epochs: [epoch], holders: [...placer.holders].sort(), absent };
      });
      return;
    } catch (error) {
      if (!hasReason(error, 'Outrun')) throw error;
    }
  }
}

async function noteRepairs(
  { client }: Vault,
  fileId: string,
  damage: Damage[],
  placer: Placer,
): Promise<void> {
  const mended = damage.filter(
    ({ peer, shard }) =>
      placer.rewrote(peer, shard) || (!placer.obstacle && !placer.failures.has(peer)),
  );
  if (!mended.length) return;
  await updateStatus(client, FileRecord, { name: fileId }, ({ status }) => {
    for (const open of openDamage(status)) {
      const isMended = mended.some(
        ({ peer, shard, time }) => peer === open.peer && shard === open.shard && time === open.time,
      );
      if (isMended) open.repairTime = new Date().toISOString();
    }
  });
}
