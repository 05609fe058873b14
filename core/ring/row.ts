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

/** What all rows of a table have in common. */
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

const HELD = 1;
const HOLDS = 2;

/** One slot's row while it is balanced. It obeys the rules at all times. */
export class Row implements Choice {
  readonly holders: number[] = [];
  readonly #before: readonly number[];
  readonly #rules: RowRules;
  /** By peer: whether it HELD a cell before, and whether it HOLDS one now. */
  readonly #flags: Uint8Array;
  readonly #cellsByZone: Uint8Array;

  /** Keeps as many of the peers in `before` as the rules allow, and draws the rest. */
  constructor(before: readonly number[], rules: RowRules, dice: Dice) {
    const { zones, zoneOf } = rules;
    this.#before = before;
    this.#rules = rules;
    this.#flags = new Uint8Array(zoneOf.length);
    this.#cellsByZone = new Uint8Array(zones.length);

    let { freeCells } = rules;
    const offer = (peer: number) => {
      const zone = zoneOf[peer]!;
      if (this.#holds(peer) || this.#isFull(zone)) return;
      if (this.#cellsByZone[zone]! >= zones[zone]!.least) {
        if (freeCells === 0) return;
        freeCells--;
      }
      this.holders.push(peer);
      this.#enter(peer);
    };
    for (const peer of dice.shuffled(before)) {
      if (peer === GONE) continue;
      this.#flags[peer] = HELD;
      offer(peer);
    }
    while (this.holders.length < rules.width) offer(dice.below(zoneOf.length));
  }

  costOf(peer: number): number {
    return this.#flags[peer]! & HELD ? 0 : 1;
  }

  allows(giver: number, taker: number): boolean {
    if (this.#holds(taker)) return false;
    const { zones, zoneOf } = this.#rules;
    const from = zoneOf[giver]!;
    const to = zoneOf[taker]!;
    return from === to || (this.#cellsByZone[from]! > zones[from]!.least && !this.#isFull(to));
  }

  replace(giver: number, taker: number): void {
    this.holders[this.holders.indexOf(giver)] = taker;
    this.#leave(giver);
    this.#enter(taker);
  }

  /** The holders in order: survivors keep their columns, and newcomers fill the others. */
  columns(): number[] {
    const newcomers = this.holders.filter((peer) => this.costOf(peer) > 0);
    return this.#before.map((peer) =>
      peer !== GONE && this.#holds(peer) ? peer : newcomers.pop()!,
    );
  }

  #holds(peer: number): boolean {
    return (this.#flags[peer]! & HOLDS) !== 0;
  }

  #isFull(zone: number): boolean {
    return this.#cellsByZone[zone] === this.#rules.zones[zone]!.most;
  }

  #enter(peer: number): void {
    this.#flags[peer]! |= HOLDS;
    this.#cellsByZone[this.#rules.zoneOf[peer]!]!++;
  }

  #leave(peer: number): void {
    this.#flags[peer]! &= ~HOLDS;
    this.#cellsByZone[this.#rules.zoneOf[peer]!]!--;
  }
}
