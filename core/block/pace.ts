// How fast each peer has answered lately, so that reads can go round the slow ones.
// A cost is milliseconds per unit of work: one unit for the request, and one per MiB.

/** After this long without a read, a slow peer gets another chance. */
const MEMORY_MS = 30_000;
const ASSUMED_COST = 50;
const MIN_PATIENCE_MS = 300;

export class Pace {
  readonly #peers = new Map<string, { cost: number; time: number }>();

  /** Notes a read that ended, or that was given up, after `elapsedMs`. */
  record(peer: string, bytes: number, elapsedMs: number): void {
    const cost = elapsedMs / unitsOf(bytes);
    const before = this.#peers.get(peer)?.cost ?? cost;
    this.#peers.set(peer, { cost: (before + cost) / 2, time: performance.now() });
  }

  /** How long a read may take before another source is the better bet. */
  patienceMs(bytes: number): number {
    return Math.max(MIN_PATIENCE_MS, 8 * this.#usualCost() * unitsOf(bytes));
  }

  /** Keeps the order, except that slow peers go last, the slowest at the very end. */
  slowLast<Source extends { peer: string }>(sources: Source[]): Source[] {
    const limit = 3 * this.#usualCost() + 10;
    const excess = ({ peer }: Source) => Math.max(0, (this.#peers.get(peer)?.cost ?? 0) - limit);
    return sources.toSorted((a, b) => excess(a) - excess(b));
  }

  /** The lower median, which a minority of slow peers does not move. */
  #usualCost(): number {
    const oldest = performance.now() - MEMORY_MS;
    for (const [peer, { time }] of this.#peers) if (time < oldest) this.#peers.delete(peer);
    const costs = [...this.#peers.values()].map(({ cost }) => cost).sort((a, b) => a - b);
    return costs.length < 2 ? ASSUMED_COST : costs[(costs.length - 1) >> 1]!;
  }
}

function unitsOf(bytes: number): number {
  return 1 + bytes / 2 ** 20;
}
