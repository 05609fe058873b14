import { RingvaultError } from '../errors.js';
import { balance } from './balance.js';
import { Dice } from './dice.js';
import { GONE, Row, RowRules } from './row.js';
import { feasibleCellsPerRow } from './shares.js';
import { seat, successorAndBackers } from './successors.js';
import {
  checkMembers,
  doubledTo,
  MAX_BITS,
  type Member,
  MIN_BITS,
  rowAt,
  type Table,
} from './table.js';
import { zonesOf } from './zones.js';

/** With this many cells, being one off is under 2% of a peer's share. */
const ENOUGH_CELLS = 64;

/**
 * The table that gives each member its feasible share and differs least from `previous`. The same
 * input gives the same table, whatever the members' order; if nothing changed, it equals `previous`.
 */
export function buildTable(members: readonly Member[], width: number, previous?: Table): Table {
  checkMembers(members, width);
  if (previous && previous.width !== width) {
    throw new RingvaultError(
      'Invalid',
      `a table of width ${width} cannot follow one of width ${previous.width}`,
    );
  }
  const sorted = members.toSorted((a, b) => (a.name < b.name ? -1 : 1));
  const peers = sorted.map(({ name }) => name);
  const perRow = feasibleCellsPerRow(sorted, width);
  const bits = Math.max(bitsFor(perRow), previous?.bits ?? MIN_BITS);

  const dice = new Dice(JSON.stringify(sorted.map(({ name, weight }) => [name, weight])));
  const rules = new RowRules(zonesOf(sorted, width), width);
  const start = previous ? inheritedRows(previous, peers, bits) : firstRows(sorted, width, bits);
  const rows = start.map((before) => new Row(before, rules, dice));
  const ideal = perRow.map((cells) => withoutFloatError(cells * rows.length));
  balance(rows, ideal, dice);

  const cells = new Uint8Array(width << bits);
  rows.forEach((row, slot) => cells.set(row.columns(), slot * width));
  return { bits, width, peers, cells };
}

function bitsFor(cellsPerRow: readonly number[]): number {
  const smallest = Math.min(...cellsPerRow);
  let bits = MIN_BITS;
  while (bits < MAX_BITS && withoutFloatError(smallest * 2 ** bits) < ENOUGH_CELLS) bits++;
  return bits;
}

/** Rows by the paper's rule, each turned by its slot number to give every peer every column. */
function firstRows(members: readonly Member[], width: number, bits: number): number[][] {
  const seats = seat(members.map(({ weight }) => weight));
  return Array.from({ length: 1 << bits }, (_, slot) => {
    const row = successorAndBackers(seats, (slot * seats.length) >> bits, width);
    return row.map((_, column) => seats[row[(column + slot) % width]!]!);
  });
}

function inheritedRows(previous: Table, peers: readonly string[], bits: number): number[][] {
  const table = doubledTo(previous, bits);
  const indexOf = new Map(peers.map((name, peer) => [name, peer]));
  return Array.from({ length: 1 << bits }, (_, slot) =>
    rowAt(table, slot).map((name) => indexOf.get(name) ?? GONE),
  );
}

/** A true fraction of a cell has a sum of weights as its denominator, so it is never this small. */
function withoutFloatError(cells: number): number {
  return Math.abs(cells - Math.round(cells)) < 1e-6 ? Math.round(cells) : cells;
}
