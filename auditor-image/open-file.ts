import type { AuditedFile, OpenTree } from '../core/audit/scheme.js';
import { widthOf } from '../core/block/stripe.js';
import { RingvaultError } from '../core/errors.js';
import type { Annex, Tree } from '../core/file/head.js';
import { accountableHolder, UNKNOWN_EPOCH } from '../core/file/layout.js';
import { ringReader } from '../core/file/reader.js';
import { codeOf } from '../core/keys/auditor-credentials.js';
import { updateStatus } from '../crds/client/update.js';
import { FileRecord } from '../crds/internal/file-record.js';
import type { Context } from './context.js';

export interface OpenFile extends AuditedFile {
  /** As it stood before any peer was asked. */
  record: FileRecord;
  /** What seemed damaged while the index and the annexes were read. */
  suspects: { peer: string; shard: string }[];
}

export function openFile(context: Context, record: FileRecord): OpenFile {
  const { layouts, holders: peers, credentials } = context;
  const { auditKey } = credentials;
  const { id, placement, versions, annexes } = record.spec.head;
  const suspects: OpenFile['suspects'] = [];

  // A record that was restored from a backup has lost count of its spent challenges.
  const isUsable = ({ recordUid }: Annex): boolean => recordUid === record.metadata.uid;
  const open = (tree: Tree): OpenTree => {
    const width = widthOf(tree.code);
    const unseen = (epoch: number) => epoch !== UNKNOWN_EPOCH && !layouts(epoch);
    if (placement.epochs.some(unseen)) {
      throw new RingvaultError('Unavailable', 'its node table has not arrived yet');
    }
    const onDamage = (peer: string, shard: string): void => void suspects.push({ peer, shard });
    const reader = ringReader({ fileId: id, width, placement, layouts, peers, onDamage });
    return { root: tree.root, code: codeOf(tree, auditKey, id), reader };
  };

  return {
    ...{ id, auditKey, record, suspects },
    versions: versions.map(open),
    annexes: annexes.filter(isUsable).map((annex) => ({
      ...open(annex),
      id: annex.name,
      scheme: annex.scheme,
      challenges: annex.challenges,
      used: record.status?.cursors?.[annex.name] ?? 0,
    })),
    holderOf(shard) {
      const holder = accountableHolder(placement, layouts, shard);
      // A peer that has come back empty is repaired, not blamed.
      const peer = holder && context.peers.get(holder);
      return peer && peer.status?.storeId === holder.store ? holder.name : undefined;
    },
    reserve: (annex, count) => reserve(context, record, annex, count),
  };
}

/** The swap comes before any challenge is sent, so none is ever sent twice, whoever sends it. */
async function reserve(
  { client }: Context,
  seen: FileRecord,
  name: string,
  count: number,
): Promise<number> {
  const annexIn = ({ spec }: FileRecord) => spec.head.annexes.find((each) => each.name === name);
  const end = annexIn(seen)?.challenges ?? 0;
  let start = end;
  const written = await updateStatus(client, FileRecord, seen.metadata, (record) => {
    const cursors = record.status?.cursors;
    start = annexIn(record) ? (cursors?.[name] ?? 0) : end;
    if (start >= end) return;
    const next = Math.min(start + count, end);
    record.status = { ...record.status, cursors: { ...cursors, [name]: next } };
  });
  return written ? start : end;
}
