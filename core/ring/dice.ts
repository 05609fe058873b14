import { createHash } from 'node:crypto';

/** Repeatable choices (xorshift32). They only break ties, so that no peers keep sharing rows. */
export class Dice {
  #state: number;

  constructor(seed: string) {
    this.#state = createHash('sha256').update(seed).digest().readInt32BE() | 1;
  }

  below(limit: number): number {
    this.#state ^= this.#state << 13;
    this.#state ^= this.#state >>> 17;
    this.#state ^= this.#state << 5;
    return Math.floor(((this.#state >>> 0) / 2 ** 32) * limit);
  }

  shuffled<T>(items: readonly T[]): T[] {
    const result = [...items];
    for (let last = result.length - 1; last > 0; last--) {
      const other = this.below(last + 1);
      [result[last], result[other]] = [result[other]!, result[last]!];
    }
    return result;
  }

  /** Like `Array.find`, but from a random start. */
  find<T>(items: readonly T[], matches: (item: T) => boolean): T | undefined {
    const start = this.below(items.length);
    for (let step = 0; step < items.length; step++) {
      const item = items[(start + step) % items.length]!;
      if (matches(item)) return item;
    }
    return undefined;
  }
}
