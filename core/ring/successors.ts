// The balance ring of Chiou, "A Secure Distributed Cloud Storage System Achieving Data Secrecy and
// Load Balance" (2017). It gives a ring its first table.

/** The peer that sits at each slot, if any. */
export type Seats = readonly (number | undefined)[];

/** Peers join in order, each taking as many of the lowest free node numbers as its weight. */
export function seat(weights: readonly number[]): Seats {
  const nodes = weights.flatMap((weight, peer) => Array<number>(weight).fill(peer));
  const bits = Math.ceil(Math.log2(nodes.length));
  return Array.from({ length: 1 << bits }, (_, slot) => nodes[reversed(slot, bits)]);
}

/**
 * The slot's successor, then its backers: going down from the slot and wrapping, the first
 * `count` occupied slots that belong to different peers.
 */
export function successorAndBackers(seats: Seats, slot: number, count: number): number[] {
  const found = new Map<number, number>();
  for (let step = 0; step < seats.length && found.size < count; step++) {
    const at = (slot - step + seats.length) % seats.length;
    const peer = seats[at];
    if (peer !== undefined && !found.has(peer)) found.set(peer, at);
  }
  return [...found.values()];
}

function reversed(value: number, bits: number): number {
  let result = 0;
  for (let bit = 0; bit < bits; bit++) result = (result << 1) | ((value >> bit) & 1);
  return result;
}
