import type { Dice } from './dice.js';
import type { Zone } from './zones.js';

/** Stands in a row for a peer that is no longer a member. */
export const GONE = -1;

/** What the balancing pass needs of a row: a set of peers, in which one can replace another. */
export interface Choice {
  readonly holders: readonly number[];
  /** The shards that must move for `peer` to be a holder: 0 or 1. */
  costOf(peer: number): number;
  allows(giver: number, taker: number): boolean;
  replace(giver: number, taker: number): void;
}

/** The zone limits, laid out for look-ups by peer. */
export class RowRules {
  readonly zoneOf: number[] = [];
  /** The cells of a row that no zone's minimum claims. */
  readonly freeCells: number;

  constructor(
    readonly zones: readonly Zone[],
    readonly width: number,
  ) {
    zones.forEach(({ peers }, zone) => peers.forEach((peer) => (this.zoneOf[peer] = zone)));
    this.freeCells = zones.reduce((free, { least }) => free - least, width);
  }
}

/** One slot's row while it is balanced. It obeys the rules at all times. */
export class Row implements Choice {
  readonly holders: number[] = [];
  readonly #before: readonly number[];
  readonly #rules: RowRules;

  /** Keeps as many of the peers in `before` as the rules allow, and draws the rest. */
  constructor(before: readonly number[], rules: RowRules, dice: Dice) {
    this.#before = before;
    this.#rules = rules;
    let { freeCells } = rules;
    const offer = (peer: number) => {
      if (peer === GONE || this.holders.includes(peer)) return;
      const zone = rules.zoneOf[peer]!;
      const cells = this.#cellsIn(zone);
      if (cells >= rules.zones[zone]!.least) {
        if (cells === rules.zones[zone]!.most || freeCells === 0) return;
        freeCells--;
      }
      this.holders.push(peer);
    };
    dice.shuffled(before).forEach(offer);
    while (this.holders.length < rules.width) offer(dice.below(rules.zoneOf.length));
  }

  costOf(peer: number): number {
    return this.#before.includes(peer) ? 0 : 1;
  }

  allows(giver: number, taker: number): boolean {
    if (this.holders.includes(taker)) return false;
    const { zones, zoneOf } = this.#rules;
    const [from, to] = [zoneOf[giver]!, zoneOf[taker]!];
    return (
      from === to ||
      (this.#cellsIn(from) > zones[from]!.least && this.#cellsIn(to) < zones[to]!.most)
    );
  }

  replace(giver: number, taker: number): void {
    this.holders[this.holders.indexOf(giver)] = taker;
  }

  /** The holders in order: survivors keep their columns, and newcomers fill the others. */
  columns(): number[] {
    const newcomers = this.holders.filter((peer) => !this.#before.includes(peer));
    return this.#before.map((peer) => (this.holders.includes(peer) ? peer : newcomers.pop()!));
  }

  #cellsIn(zone: number): number {
    let cells = 0;
    for (const peer of this.holders) if (this.#rules.zoneOf[peer] === zone) cells++;
    return cells;
  }
}
