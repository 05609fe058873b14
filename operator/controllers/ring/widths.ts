import { widthOf } from '../../../core/block/stripe.js';
import { treesOf } from '../../../core/file/head.js';
import { shapeOf } from '../../../crds/redundancy.js';
import { hasRoomFor } from '../../vault/unworkable.js';
import type { Context } from '../context.js';

/** The stripe widths that stored content has, and those that StoredFiles ask for and can have. */
export function widthsInUse({ files, records, vault }: Context, peers: number): number[] {
  const existing = [...(vault.currentLayout()?.tables.keys() ?? [])];
  const widths = new Set<number>();
  for (const { spec } of records.list())
    for (const { code } of treesOf(spec.head)) widths.add(widthOf(code));
  for (const { spec } of files.list()) {
    const width = widthOf(shapeOf(spec.redundancy));
    if (width <= peers && (existing.includes(width) || hasRoomFor(width, [...existing, ...widths])))
      widths.add(width);
  }
  return [...widths].sort((a, b) => a - b);
}
