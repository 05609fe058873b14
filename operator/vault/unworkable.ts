// Why a StoredFile cannot be stored. The gateway refuses with these, and the controller reports them.
import { widthOf } from '../../core/block/stripe.js';
import { RingvaultError } from '../../core/errors.js';
import type { Shape } from '../../core/file/head.js';
import type { Layout } from '../../core/file/layout.js';
import { formatShape } from '../../crds/redundancy.js';

/** A NodeTable holds a table for each width, and must fit in one object at the largest ring. */
const MAX_TOTAL_WIDTH = 48;

export function hasRoomFor(width: number, widths: Iterable<number>): boolean {
  return [...new Set([...widths, width])].reduce((sum, each) => sum + each) <= MAX_TOTAL_WIDTH;
}

export function requireTable(shape: Shape, layout: Layout | undefined): void {
  const widths = [...(layout?.tables.keys() ?? [])];
  if (!widths.includes(widthOf(shape)) && !hasRoomFor(widthOf(shape), widths)) {
    throw new RingvaultError(
      'TooManyWidths',
      `the stripe widths in use may add up to ${MAX_TOTAL_WIDTH}; choose a redundancy with as many shards as one of them: ${widths.join(', ')}`,
    );
  }
  const peers = layout?.members.size ?? 0;
  if (peers >= widthOf(shape)) return;
  throw new RingvaultError(
    'TooFewPeers',
    `a redundancy of ${formatShape(shape)} needs ${widthOf(shape)} peers, and the ring has ${peers}; add peers or lower the redundancy`,
  );
}

export function policyNotFound(name: string): RingvaultError {
  return new RingvaultError(
    'PolicyNotFound',
    `there is no AuditPolicy "${name}"; apply it, or name another`,
  );
}
