// How fast each peer has answered lately, so that reads can go round the slow ones.
// A cost is milliseconds per unit of work: one unit for the request, and one per MiB.

/** After this long without a read, a slow peer gets another chance. */
const MEMORY_MS = 30_000;
const ASSUMED_COST = 50;
const MIN_PATIENCE_MS = 75;

interface Seen {
  cost: number;
  time: number;
  /** The last read was given up, so the true cost is higher. */
  givenUp: boolean;
}

export class Pace {
  readonly #peers = new Map<string, Seen>();

  noteRead(peer: string, bytes: number, elapsedMs: number): void {
    const cost = elapsedMs / unitsOf(bytes);
    const before = this.#peers.get(peer)?.cost ?? cost;
    this.#peers.set(peer, { cost: (before + cost) / 2, time: performance.now(), givenUp: false });
  }

  noteGivenUp(peer: string, bytes: number, elapsedMs: number): void {
    const cost = Math.max(elapsedMs / unitsOf(bytes), this.#peers.get(peer)?.cost ?? 0);
    this.#peers.set(peer, { cost, time: performance.now(), givenUp: true });
  }

  /** How long a read may take before `rival`, or else a usual peer, is the better bet. */
  patienceMs(bytes: number, rival = ''): number {
    const usual = this.#usualCost();
    return MIN_PATIENCE_MS + 3 * (this.#peers.get(rival)?.cost ?? usual) * unitsOf(bytes);
  }

  /** Keeps the order, except that slow peers go last, the slowest at the very end. */
  slowLast<Source extends { peer: string }>(sources: Source[]): Source[] {
    const limit = 3 * this.#usualCost() + 10;
    const slowness = ({ peer }: Source): number => {
      const seen = this.#peers.get(peer);
      return seen && (seen.givenUp || seen.cost > limit) ? seen.cost : 0;
    };
    return sources.toSorted((a, b) => slowness(a) - slowness(b));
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
