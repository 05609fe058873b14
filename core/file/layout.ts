import { stripeHash, type Entry } from '../block/stripe.js';
import { cellOf, rowOf, type Member, type Table } from '../ring/table.js';
import type { Placement } from './head.js';

/** A member and its disk. A peer that comes back empty is another holder under the same name. */
export interface Holder extends Member {
  readonly store: string;
}

/** One epoch of the ring: its members, and a node table for each stripe width in use. */
export interface Layout {
  readonly epoch: number;
  readonly members: ReadonlyMap<string, Holder>;
  readonly tables: ReadonlyMap<number, Table>;
}

export type Layouts = (epoch: number) => Layout | undefined;

/** The epoch of a file whose shards could be anywhere, as after a recovery. It has no table. */
export const UNKNOWN_EPOCH = 0;

/** Who holds each column of a stripe; undefined if the layout cannot say. */
export function holdersOf(
  layout: Layout | undefined,
  entry: Entry,
  width: number,
): Holder[] | undefined {
  const table = layout?.tables.get(width);
  return table && rowOf(table, stripeHash(entry)).map((name) => layout!.members.get(name)!);
}

/** Where one shard belongs: `stripe` is the hash that names the slot. */
export interface Position {
  stripe: string;
  width: number;
  column: number;
}

/** The holder that every epoch of the placement agrees on, if they do. */
export function settledHolder(
  placement: Placement,
  layouts: Layouts,
  { stripe, width, column }: Position,
): Holder | undefined {
  const holders = placement.epochs.map((epoch) => {
    const layout = layouts(epoch);
    const table = layout?.tables.get(width);
    return table && layout!.members.get(cellOf(table, stripe, column));
  });
  return holders.every((holder) => holder?.store === holders[0]?.store) ? holders[0] : undefined;
}

/** The peer that acknowledged the shard and is to blame if it is gone. */
export function accountableHolder(
  placement: Placement,
  layouts: Layouts,
  position: Position,
): Holder | undefined {
  const holder = settledHolder(placement, layouts, position);
  return holder && !placement.absent.includes(holder.name) ? holder : undefined;
}

export function isPlacedAt({ epochs }: Placement, epoch: number): boolean {
  return epochs.every((each) => each === epoch);
}

export const NOWHERE: Placement = { epochs: [], holders: [], absent: [] };

/** The placement of content that is partly at `a` and partly at `b`. */
export function joinPlacements(a: Placement, b: Placement): Placement {
  return {
    epochs: [...new Set([...a.epochs, ...b.epochs])].sort((x, y) => x - y),
    holders: [...new Set([...a.holders, ...b.holders])].sort(),
    absent: [...new Set([...a.absent, ...b.absent])].sort(),
  };
}
