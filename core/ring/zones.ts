import type { Member } from './table.js';

export interface Zone {
  /** Indexes into the members. */
  readonly peers: readonly number[];
  /** Every row has from `least` to `most` cells in this zone; the two differ by at most one. */
  readonly least: number;
  readonly most: number;
}

/**
 * A row is spread evenly if it could have been dealt in rounds, one cell to each zone that still
 * has an unused peer. Only the last round, which may not reach every zone, leaves a choice.
 */
export function zonesOf(members: readonly Member[], width: number): Zone[] {
  const groups = new Map<string | number, number[]>();
  members.forEach(({ zone }, peer) => {
    const key = zone || peer;
    groups.set(key, [...(groups.get(key) ?? []), peer]);
  });
  const zones = [...groups.values()];
  const dealt = (rounds: number) =>
    zones.reduce((cells, peers) => cells + Math.min(peers.length, rounds), 0);

  let rounds = 1;
  while (dealt(rounds) < width) rounds++;
  const fullRounds = dealt(rounds) === width ? rounds : rounds - 1;
  return zones.map((peers) => ({
    peers,
    least: Math.min(peers.length, fullRounds),
    most: Math.min(peers.length, rounds),
  }));
}
