import { RING_FILE_ID } from '../../../core/file/sealed-documents.js';
import type { Peer } from '../../../core/file/peers.js';
import { update } from '../../../crds/client/update.js';
import { FileRecord } from '../../../crds/internal/file-record.js';
import { NodeTable, nodeTableName } from '../../../crds/internal/node-table.js';
import { Ring, THE_RING } from '../../../crds/internal/ring.js';
import { FINALIZER } from '../../../crds/names.js';
import { StoragePeer } from '../../../crds/storage-peer.js';
import type { Pass } from '../../runtime/reconciler.js';
import { onlinePeers } from '../../vault/records.js';
import type { Context } from '../context.js';
import { widthsInUse } from '../ring/widths.js';

type Obstacle = [reason: string, message: string];

/** Reports how far a drained, quarantined or deleted peer has got, and releases a deleted one. */
export async function leave(
  context: Context,
  pass: Pass<StoragePeer>,
  online: boolean,
): Promise<void> {
  const { spec, metadata } = pass.object;
  const quarantined = pass.findings.some(({ type }) => type === 'Quarantined');
  if (!spec.drain && !metadata.deletionTimestamp && !quarantined) return;

  const obstacle =
    inRing(context, metadata.name) ??
    neededBy(
      context.records.list(),
      metadata.name,
      context.vault.ring()?.spec.epoch ?? 0,
      online,
    ) ??
    (metadata.deletionTimestamp
      ? await confirmReleasable(context, metadata.name, online)
      : undefined);
  if (obstacle) {
    pass.findings.push({
      type: 'Drained',
      status: 'False',
      reason: obstacle[0],
      message: obstacle[1],
    });
    if (obstacle[0] === 'Moving') pass.again(1000);
    return;
  }
  pass.note('Drained', 'Empty', 'no file needs it');
  if (metadata.deletionTimestamp) await release(context, pass);
}

function inRing(context: Context, name: string): Obstacle | undefined {
  const members = context.vault.currentLayout()?.members;
  if (!members?.has(name)) return undefined;
  const width = Math.max(0, ...widthsInUse(context, members.size));
  return members.size > width
    ? ['Moving', 'it is about to leave the ring']
    : [
        'TooFewPeers',
        `some files need ${width} peers and the ring has just those; add a peer, or lower their redundancy and purge deleted ones`,
      ];
}

function neededBy(
  records: FileRecord[],
  name: string,
  epoch: number,
  online: boolean,
): Obstacle | undefined {
  const count = records.filter(
    ({ spec: { head, sessions, garbage } }) =>
      head.placement.holders.includes(name) ||
      sessions.some((session) => session.epoch < epoch) ||
      (online && garbage && !garbage.swept.includes(name)),
  ).length;
  return count ? ['Moving', `files still to be moved or swept: ${count}`] : undefined;
}

/** A volume is about to go, so the caches' word is checked against the API server and the peers. */
async function confirmReleasable(
  { client, vault }: Context,
  name: string,
  online: boolean,
): Promise<Obstacle | undefined> {
  const epoch = (await client.get(Ring, THE_RING))?.spec.epoch ?? 0;
  const table = await client.get(NodeTable, { name: nodeTableName(epoch) });
  if (table?.spec.members.some((member) => member.name === name))
    return ['Moving', 'it is in the ring'];
  const records = await client.list(FileRecord);
  const obstacle = neededBy(records, name, epoch, false);
  if (obstacle) return obstacle;

  // After a loss of state the peers hold files that no record knows. The others speak for a dead one.
  const witnesses = onlinePeers(vault).filter((peer) => !online || peer.name === name);
  const known = new Set([RING_FILE_ID, ...records.map(({ metadata }) => metadata.name)]);
  for (const peer of witnesses) {
    if (await holdsUnknownFiles(peer, known, vault.signal)) {
      return [
        'UnknownFiles',
        `${peer.name} holds files that have no record; run "ringvault recover" first`,
      ];
    }
  }
  return undefined;
}

async function holdsUnknownFiles(
  { client }: Peer,
  known: Set<string>,
  signal: AbortSignal,
): Promise<boolean> {
  for await (const { id, hasShards } of client.listFiles({ signal })) {
    if (hasShards && !known.has(id)) return true;
  }
  return false;
}

async function release(
  { client, event, workloads }: Context,
  pass: Pass<StoragePeer>,
): Promise<void> {
  const { spec, metadata } = pass.object;
  if (!spec.backend.remote) await workloads().removePeer(pass.object);
  await update(client, StoragePeer, metadata, (now) => {
    if (now.metadata.uid === metadata.uid)
      now.metadata.finalizers = now.metadata.finalizers?.filter((each) => each !== FINALIZER);
  });
  event(StoragePeer, metadata, 'Normal', 'Released', 'no file needs it, so it was removed');
  pass.gone = true;
}
