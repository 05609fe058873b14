import { widthOf, type Code, type StripeReader } from '../../core/block/stripe.js';
import { messageOf } from '../../core/errors.js';
import { contentChunks } from '../../core/content/read.js';
import type { Head, Placement, Tree, WrappedKey } from '../../core/file/head.js';
import { ringReader } from '../../core/file/reader.js';
import { codeOf } from '../../core/keys/auditor-credentials.js';
import { MAX_DAMAGE, openDamage } from '../../crds/audit-status.js';
import { updateStatus } from '../../crds/client/update.js';
import { FileRecord } from '../../crds/internal/file-record.js';
import type { Vault } from './vault.js';

export function codeFor(vault: Vault, head: Head, tree: Pick<Tree, 'code'>): Code {
  return codeOf(tree, vault.keys.forReading().auditor.auditKey, head.id);
}

export async function fileKeyFor(
  vault: Vault,
  head: Head,
  wrapped: WrappedKey,
): Promise<Uint8Array> {
  try {
    return vault.keys.forReading().unwrap(head.id, wrapped);
  } catch {
    // Another process may have seen a rotation first.
    await vault.keys.reload();
    return vault.keys.forReading().unwrap(head.id, wrapped);
  }
}

export function readerFor(
  vault: Vault,
  head: Head,
  tree: Tree,
  placement: Placement = head.placement,
  onDamage?: (peer: string, shard: string) => void,
): StripeReader {
  const { layouts, peers } = vault;
  const currentEpoch = (): number => vault.ring()?.spec.epoch ?? 0;
  return ringReader({
    fileId: head.id,
    width: widthOf(tree.code),
    placement,
    layouts,
    peers,
    currentEpoch,
    onDamage,
  });
}

/** A tree's checked bytes. Damage met on the way is reported, which starts its repair. */
export async function* readTree(
  vault: Vault,
  head: Head,
  tree: Tree & { key: WrappedKey },
  options: { start?: number; end?: number; signal: AbortSignal },
): AsyncGenerator<Uint8Array> {
  const reported = new Set<string>();
  const reader = readerFor(vault, head, tree, head.placement, (peer, shard) => {
    // One shard is enough: the repair checks all that its peer has of the file.
    if (!reported.has(peer)) void reportDamage(vault, head, peer, shard);
    reported.add(peer);
  });
  const key = await fileKeyFor(vault, head, tree.key);
  yield* contentChunks(
    { root: tree.root, code: codeFor(vault, head, tree) },
    { ...options, key, reader },
  );
}

async function reportDamage(
  { client, log }: Vault,
  head: Head,
  peer: string,
  shard: string,
): Promise<void> {
  await updateStatus(client, FileRecord, { name: head.id }, (record) => {
    const damage = record.status?.damage ?? [];
    const known = openDamage(record.status).some((each) => each.peer === peer);
    // Under a newer head, the shard may have been moved or dropped by us.
    if (record.spec.head.revision !== head.revision || known || damage.length >= MAX_DAMAGE) return;
    const found = { peer, shard, scheme: 'Read', time: new Date().toISOString() };
    record.status = { ...record.status, damage: [...damage, found] };
  }).catch((error) => log.warn({ peer, shard, error: messageOf(error) }, 'cannot record damage'));
}
