import { RingvaultError } from '../errors.js';
import { doubledTo, type Table } from './table.js';

/** Fractions of all cells, and so of the bytes stored at the tables' width. */
export interface Moves {
  readonly fraction: number;
  /** Every peer of either table, by name, with what it receives and what it gives up. */
  readonly peers: readonly { name: string; in: number; out: number }[];
}

/** What going from one table to another moves: every cell whose holder differs. */
export function movesBetween(from: Table, to: Table): Moves {
  if (from.width !== to.width) {
    throw new RingvaultError(
      'Invalid',
      `tables of widths ${from.width} and ${to.width} place different stripes and cannot be compared`,
    );
  }
  const bits = Math.max(from.bits, to.bits);
  const [before, after] = [doubledTo(from, bits).cells, doubledTo(to, bits).cells];
  const given = from.peers.map(() => 0);
  const received = to.peers.map(() => 0);
  let moved = 0;
  before.forEach((giver, cell) => {
    const taker = after[cell]!;
    if (from.peers[giver] === to.peers[taker]) return;
    given[giver]!++;
    received[taker]!++;
    moved++;
  });
  return {
    fraction: moved / before.length,
    peers: [...new Set([...from.peers, ...to.peers])].sort().map((name) => ({
      name,
      in: (received[to.peers.indexOf(name)] ?? 0) / before.length,
      out: (given[from.peers.indexOf(name)] ?? 0) / before.length,
    })),
  };
}
