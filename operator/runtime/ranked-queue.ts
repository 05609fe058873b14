/** Keys by rank, lowest first, and then by arrival. With few ranks, no step depends on its length. */
export class RankedQueue {
  readonly #byRank = new Map<number, Set<string>>();

  /** A key that has this rank already keeps its place. */
  add(key: string, rank: number): void {
    const keys = this.#byRank.get(rank) ?? new Set();
    if (keys.has(key)) return;
    this.delete(key);
    this.#byRank.set(rank, keys.add(key));
  }

  delete(key: string): void {
    for (const keys of this.#byRank.values()) keys.delete(key);
  }

  *[Symbol.iterator](): Generator<string> {
    for (const [, keys] of [...this.#byRank].sort(([a], [b]) => a - b)) yield* keys;
  }
}
