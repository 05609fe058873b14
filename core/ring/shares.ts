import { checkMembers, type Member, type Table } from './table.js';
import { type Zone, zonesOf } from './zones.js';

/** Fractions of all the table's cells, and so of the bytes stored at its width. */
export interface PeerShare {
  readonly name: string;
  /** What the table gives the peer. */
  readonly share: number;
  /** The nearest to `weightShare` that the rules for a row allow. */
  readonly feasibleShare: number;
  readonly weightShare: number;
}

/** One entry for each member, in their order. */
export function sharesOf(table: Table, members: readonly Member[]): PeerShare[] {
  checkMembers(members, table.width);
  const held = table.peers.map(() => 0);
  for (const peer of table.cells) held[peer]!++;
  const feasible = feasibleCellsPerRow(members, table.width);
  const totalWeight = sum(members.map(({ weight }) => weight));
  return members.map(({ name, weight }, peer) => ({
    name,
    share: (held[table.peers.indexOf(name)] ?? 0) / table.cells.length,
    feasibleShare: feasible[peer]! / table.width,
    weightShare: weight / totalWeight,
  }));
}

/**
 * The cells that each member should have in an average row. All rise in proportion to weight
 * until the row is full, except that a peer stops at one cell and a zone stays within its limits.
 */
export function feasibleCellsPerRow(members: readonly Member[], width: number): number[] {
  const ofPeer = (peer: number, level: number) => Math.min(1, level * members[peer]!.weight);
  const ofPeers = ({ peers }: Zone, level: number) => sum(peers.map((peer) => ofPeer(peer, level)));
  const ofZone = (zone: Zone, level: number) =>
    Math.max(zone.least, Math.min(zone.most, ofPeers(zone, level)));

  const zones = zonesOf(members, width);
  const ringLevel = levelFor(width, (level) => sum(zones.map((zone) => ofZone(zone, level))));
  const cells = members.map(() => 0);
  for (const zone of zones) {
    const zoneLevel = levelFor(ofZone(zone, ringLevel), (level) => ofPeers(zone, level));
    for (const peer of zone.peers) cells[peer] = ofPeer(peer, zoneLevel);
  }
  return cells;
}

/** Bisects for the cells per unit of weight at which `cellsAt` reaches `cells`. */
function levelFor(cells: number, cellsAt: (level: number) => number): number {
  let [low, high] = [0, 1];
  for (let step = 0; step < 64; step++) {
    const middle = (low + high) / 2;
    if (cellsAt(middle) < cells) low = middle;
    else high = middle;
  }
  return high;
}

function sum(values: readonly number[]): number {
  return values.reduce((total, value) => total + value, 0);
}
