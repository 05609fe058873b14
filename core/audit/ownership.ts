import { hash } from 'node:crypto';

/** Each member stands at this many points, which keeps shares within about a fifth of equal. */
const POINTS_PER_MEMBER = 128;

/**
 * Consistent hashing: a key belongs to the member that follows its hash. When a member comes or
 * goes, only that member's keys change hands.
 */
export class Ownership {
  readonly #points: { position: number; member: string }[];

  constructor(readonly members: readonly string[]) {
    this.#points = members
      .flatMap((member) =>
        Array.from({ length: POINTS_PER_MEMBER }, (_, point) => ({
          position: positionOf(`${member}#${point}`),
          member,
        })),
      )
      .sort((a, b) => a.position - b.position || (a.member < b.member ? -1 : 1));
  }

  ownerOf(key: string): string | undefined {
    const position = positionOf(key);
    let [low, high] = [0, this.#points.length];
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (this.#points[middle]!.position < position) low = middle + 1;
      else high = middle;
    }
    return (this.#points[low] ?? this.#points[0])?.member;
  }
}

function positionOf(key: string): number {
  return hash('sha256', key, 'buffer').readUIntBE(0, 6);
}
