// The balancing pass: a minimum-cost flow, solved by the primal-dual method.
//
// Each peer has a price, and each row always has the cheapest holders that its rules allow, where
// a holder costs its price, plus one if a shard must move to it. Cells are handed from peers with
// too many towards peers with too few, but only by swaps that leave the row equally cheap. Where
// no chain of such swaps leads on, prices rise. In the end every peer has its quota; any table with
// those quotas pays the same sum of prices, so none has fewer moves.
import type { Dice } from './dice.js';
import type { Choice } from './row.js';

/** Changes the fewest cells so that each peer has its `ideal` number, rounded up or down. */
export function balance(rows: readonly Choice[], ideal: readonly number[], dice: Dice): void {
  const surplus = ideal.map((cells) => -Math.ceil(cells));
  for (const row of rows) for (const peer of row.holders) surplus[peer]!++;
  const rounding = roundingRow(ideal, surplus);
  for (const peer of rounding.holders) surplus[peer]!++;
  new Market(dice.shuffled([...rows, rounding]), surplus, dice).clear();
}

/**
 * Quotas are rounded up, and the excess is held as imaginary cells in one more row, which any peer
 * with a fractional ideal may enter for free. So the flow also finds the cheapest rounding.
 */
function roundingRow(ideal: readonly number[], surplus: readonly number[]): Choice {
  const isFractional = (peer: number) => !Number.isInteger(ideal[peer]);
  const excess = -surplus.reduce((total, cells) => total + cells, 0);
  const holders = [...ideal.keys()]
    .filter(isFractional)
    .sort((a, b) => surplus[a]! - surplus[b]!)
    .slice(0, excess);
  return {
    holders,
    costOf: () => 0,
    allows: (_, taker) => isFractional(taker) && !holders.includes(taker),
    replace: (giver, taker) => void (holders[holders.indexOf(giver)] = taker),
  };
}

class Market {
  readonly #rows: readonly Choice[];
  readonly #surplus: number[];
  readonly #dice: Dice;
  readonly #peers: number[];
  readonly #prices: number[];

  constructor(rows: readonly Choice[], surplus: number[], dice: Dice) {
    this.#rows = rows;
    this.#surplus = surplus;
    this.#dice = dice;
    this.#peers = [...surplus.keys()];
    this.#prices = surplus.map(() => 0);
  }

  clear(): void {
    while (this.#peers.some(this.#hasTooMany)) {
      const { tiers, cutOff } = this.#tiers();
      if (cutOff.some(this.#hasTooMany)) {
        for (const peer of cutOff) this.#prices[peer]!++;
        continue;
      }
      for (let tier = tiers.length - 1; tier > 0; tier--) {
        while (this.#handOver(tiers[tier]!, tiers[tier - 1]!, tier === 1));
      }
    }
  }

  readonly #hasTooMany = (peer: number): boolean => this.#surplus[peer]! > 0;
  readonly #hasTooFew = (peer: number): boolean => this.#surplus[peer]! < 0;

  /** Sorts peers by how many even swaps they are from a peer with too few cells. */
  #tiers(): { tiers: number[][]; cutOff: number[] } {
    const tiers = [this.#peers.filter(this.#hasTooFew)];
    const unreached = new Set(this.#peers.filter((peer) => !this.#hasTooFew(peer)));
    for (let takers = tiers[0]!; takers.length > 0 && [...unreached].some(this.#hasTooMany);) {
      const givers = [];
      for (const row of this.#rows) {
        if (unreached.size === 0) break;
        for (const giver of row.holders) {
          if (unreached.has(giver) && this.#takerFor(row, giver, takers) !== undefined) {
            unreached.delete(giver);
            givers.push(giver);
          }
        }
      }
      tiers.push((takers = givers));
    }
    return { tiers, cutOff: [...unreached] };
  }

  /** Makes at most one swap in each row, so that changes spread out. Says if it made any. */
  #handOver(from: readonly number[], to: readonly number[], fills: boolean): boolean {
    const givers = new Set(from.filter(this.#hasTooMany));
    let takers = fills ? to.filter(this.#hasTooFew) : to;
    let swapped = false;
    for (const row of this.#rows) {
      if (givers.size === 0 || takers.length === 0) break;
      this.#dice.find(row.holders, (giver) => {
        const taker = givers.has(giver) ? this.#takerFor(row, giver, takers) : undefined;
        if (taker === undefined) return false;
        row.replace(giver, taker);
        if (--this.#surplus[giver]! === 0) givers.delete(giver);
        if (++this.#surplus[taker]! === 0 && fills) takers = takers.filter(this.#hasTooFew);
        return (swapped = true);
      });
    }
    return swapped;
  }

  #takerFor(row: Choice, giver: number, takers: readonly number[]): number | undefined {
    const cost = this.#prices[giver]! + row.costOf(giver);
    return this.#dice.find(
      takers,
      (taker) => this.#prices[taker]! + row.costOf(taker) === cost && row.allows(giver, taker),
    );
  }
}
