import { widthOf } from '../../../core/block/stripe.js';
import { treesOf } from '../../../core/file/head.js';
import { isPlacedAt } from '../../../core/file/layout.js';
import { movesBetween } from '../../../core/ring/moves.js';
import type { FileRecord } from '../../../crds/internal/file-record.js';
import { peerStates } from '../../../crds/ring-view.js';
import type { Vault } from '../../vault/vault.js';
import { recordHealth } from './due.js';

export interface Backlog {
  files: number;
  bytes: number;
}

/**
 * What is left to move or repair. The bytes are an estimate from the tables: a file's largest
 * version, times the share of cells that change or are lost, less what running tasks have sent.
 */
export function backlogOf(
  vault: Vault,
  records: FileRecord[],
  sentBytes: ReadonlyMap<string, number>,
): Backlog {
  const current = vault.currentLayout();
  const fractions = new Map<string, number>();
  const movedFraction = (epoch: number, width: number): number => {
    const [from, to] = [vault.layouts(epoch)?.tables.get(width), current?.tables.get(width)];
    const key = `${epoch}/${width}`;
    if (!fractions.has(key)) fractions.set(key, from && to ? movesBetween(from, to).fraction : 0);
    return fractions.get(key)!;
  };

  const peers = peerStates(vault.caches.peers.list());
  const ring = { layouts: vault.layouts, peers: () => peers };
  const backlog = { files: 0, bytes: 0 };
  for (const record of records) {
    const { head } = record.spec;
    const { epochs, holders } = head.placement;
    const lost = [...recordHealth(record, ring).troubles.values()].filter(
      (each) => each !== 'Offline',
    );
    if (
      !current ||
      !treesOf(head).length ||
      (isPlacedAt(head.placement, current.epoch) && !lost.length)
    )
      continue;
    const bytes = treesOf(head).map(({ root, code }) => {
      const fraction = movedFraction(epochs[0]!, widthOf(code)) + lost.length / holders.length;
      return (root.bytes * widthOf(code) * Math.min(1, fraction)) / code.dataShards;
    });
    backlog.files++;
    backlog.bytes += Math.max(0, Math.round(Math.max(...bytes)) - (sentBytes.get(head.id) ?? 0));
  }
  return backlog;
}
