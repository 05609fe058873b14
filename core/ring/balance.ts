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
      const { tiers, cutOff } = this.#survey();
      for (let tier = tiers.length - 1; tier > 0; tier--)
        this.#handOver(tiers[tier]!, tiers[tier - 1]!);
      for (const peer of cutOff) {
        // A chain passes each peer once and saves at most one move there, which bounds the prices.
        if (++this.#prices[peer]! > this.#peers.length) throw new Error('the quotas cannot be met');
      }
    }
  }

  readonly #hasTooMany = (peer: number): boolean => this.#surplus[peer]! > 0;
  readonly #hasTooFew = (peer: number): boolean => this.#surplus[peer]! < 0;

  /**
   * Sorts peers into tiers by how many even swaps they are from a peer with too few cells, as far
   * as the last peer with too many. If there is no way from one of those, says who is cut off.
   */
  #survey(): { tiers: number[][]; cutOff: number[] } {
    const tiers = [this.#peers.filter(this.#hasTooFew)];
    const unreached = this.#surplus.map((cells) => cells >= 0);
    let waiting = this.#peers.filter(this.#hasTooMany).length;
    for (const takers of tiers) {
      const givers = [];
      for (const row of this.#rows) {
        for (const giver of row.holders) {
          if (!unreached[giver] || this.#takerFor(row, giver, takers) === undefined) continue;
          unreached[giver] = false;
          givers.push(giver);
          if (this.#hasTooMany(giver) && --waiting === 0)
            return { tiers: [...tiers, givers], cutOff: [] };
        }
      }
      if (givers.length > 0) tiers.push(givers);
    }
    return { tiers, cutOff: this.#peers.filter((peer) => unreached[peer]) };
  }

  /** Passes one tier's surplus to the next, one swap per row at a time so that changes spread out. */
  #handOver(from: readonly number[], takers: readonly number[]): void {
    const gives = this.#peers.map((peer) => from.includes(peer) && this.#hasTooMany(peer));
    let givers = gives.filter(Boolean).length;
    const swapIn = (row: Choice, giver: number): boolean => {
      const taker = gives[giver] ? this.#takerFor(row, giver, takers) : undefined;
      if (taker === undefined) return false;
      row.replace(giver, taker);
      if (--this.#surplus[giver]! === 0) {
        gives[giver] = false;
        givers--;
      }
      if (++this.#surplus[taker]! === 0) takers = takers.filter(this.#hasTooFew);
      return true;
    };
    for (let rows = this.#rows; rows.length > 0;) {
      rows = rows.filter(
        (row) =>
          givers > 0 &&
          takers.length > 0 &&
          this.#dice.find(row.holders, (giver) => swapIn(row, giver)) !== undefined,
      );
    }
  }

  #takerFor(row: Choice, giver: number, takers: readonly number[]): number | undefined {
    const cost = this.#prices[giver]! + row.costOf(giver);
    // The innermost loop: `Dice.find`, written out.
    let at = this.#dice.below(takers.length);
    for (let left = takers.length; left > 0; left--) {
      const taker = takers[at]!;
      if (this.#prices[taker]! + row.costOf(taker) === cost && row.allows(giver, taker))
        return taker;
      if (++at === takers.length) at = 0;
    }
    return undefined;
  }
}
