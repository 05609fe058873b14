// What a seed does. The steps follow from the seed alone; how they interleave is up to the machine.
import { createHash } from 'node:crypto';

export const PEERS = ['p1', 'p2', 'p3', 'p4', 'p5', 'p6'];
/** Every seed begins with these in the ring. The other may join. */
export const FIRST_MEMBERS = PEERS.slice(0, -1);
export const FILES = ['a', 'b'];
export const OPERATOR = 'operator';

/** Positions are fractions, since a file's size at that moment depends on the timing. */
export type Request = { file: string } & (
  | { do: 'put'; size: number; content: string; redundancy: string; cutAt?: number }
  | { do: 'edit'; at: number; remove: number; size: number; content: string }
  | { do: 'get'; back?: number; range?: [number, number] }
  | { do: 'rollback'; back: number }
  | { do: 'list' | 'delete' | 'undelete' | 'purge' }
);

export type RingChange = { peer: string } & (
  | { do: 'join' | 'leave' }
  | { do: 'change'; spec: { weight?: number; zone?: string; drain?: boolean } }
);

export type Fault =
  | { do: 'kill' | 'stop' | 'cut'; target: string; ms: number }
  | { do: 'flip'; peer: string; shard: number; at: number }
  | { do: 'wipe'; peer: string }
  | { do: 'hang up' };

export type Step = { afterMs: number } & (
  { request: Request } | { ring: RingChange } | { fault: Fault }
);

export interface Plan {
  schemes: string[];
  /** If so, the steps must wait until every shard is in place. */
  harmsTwo: boolean;
  /** Each is repeated until it is acknowledged, before any fault. */
  opening: Request[];
  steps: Step[];
}

const MiB = 2 ** 20;

/**
 * Every redundancy here has two parity shards, and a write may miss one of them. So a seed either
 * harms one peer's disk at any time, or two disks at the start, when every shard is in place.
 * Outages lose nothing, and are not limited.
 */
export function planOf(seed: number, length: number): Plan {
  const dice = new Dice(seed);
  const [widest, width] = dice.pick([
    ['2+2', 4],
    ['3+2', 5],
  ] as const);
  const victims = [dice.pick(PEERS), dice.pick(PEERS)];
  const harmsTwo = victims[0] !== victims[1] && dice.chance(0.25);
  const redundancies = new Map(FILES.map((file) => [file, dice.pick([widest, widest, '1+2'])]));
  const ring = new RingPlanner(dice, width);
  let large = dice.chance(0.1) ? 1 : 0;

  const size = (): number => dice.pick([0, 1, 300, 5000, 5000, 40_000, 40_000, 150_000]);
  // Contents repeat, so that a write meets shards that are there already, or about to be collected.
  const content = (): string => `${seed}/${dice.below(2)}`;
  const put = (file: string): Request => {
    if (dice.chance(0.1)) redundancies.set(file, dice.pick([widest, '2+2', '1+2']));
    const bytes = large-- > 0 ? 9 * MiB : size();
    return {
      do: 'put',
      file,
      size: bytes,
      content: content(),
      redundancy: redundancies.get(file)!,
    };
  };
  const request = (file = dice.pick(FILES)): Request =>
    dice.weighted<Request>([
      [5, () => put(file)],
      [1, () => ({ ...put(file), cutAt: dice.next() })],
      [
        4,
        () => {
          const [at, remove] = [dice.next(), dice.pick([0, 0.01, 0.1])];
          return { do: 'edit', file, at, remove, size: size(), content: content() };
        },
      ],
      [2, () => ({ do: 'get', file })],
      [2, () => ({ do: 'get', file, range: [dice.next(), dice.next()] })],
      [2, () => ({ do: 'get', file, back: dice.below(3) })],
      [1, () => ({ do: 'list', file })],
      [1, () => ({ do: 'rollback', file, back: dice.below(3) })],
      [2, () => ({ do: 'delete', file })],
      [2, () => ({ do: 'undelete', file })],
      [0.5, () => ({ do: 'purge', file })],
    ]);
  const harm = (peer: string): Fault =>
    dice.chance(0.35)
      ? { do: 'wipe', peer }
      : { do: 'flip', peer, shard: dice.next(), at: dice.pick([0, dice.next(), dice.next(), 1]) };
  const ms = (): number => dice.pick([100, 400, 1500, 3500]);
  const fault = (): Fault =>
    dice.weighted<Fault>([
      [1, () => ({ do: 'kill', target: OPERATOR, ms: 0 })],
      [1.5, () => ({ do: 'stop', target: OPERATOR, ms: ms() })],
      [2, () => ({ do: 'kill', target: dice.pick(PEERS), ms: ms() })],
      [2, () => ({ do: 'stop', target: dice.pick(PEERS), ms: ms() })],
      [3, () => ({ do: 'cut', target: dice.pick(PEERS), ms: ms() })],
      [1, () => ({ do: 'hang up' })],
      [harmsTwo ? 0 : 4, () => harm(victims[0]!)],
    ]);
  // A fault follows closely on what came before it, to catch that half done.
  const step = (): Step =>
    dice.weighted<Step>([
      [6, () => ({ afterMs: dice.below(300), request: request() })],
      [1, () => ({ afterMs: dice.below(300), ring: ring.next() })],
      [3, () => ({ afterMs: dice.below(120), fault: fault() })],
    ]);

  return {
    schemes: ['Merkle', ...dice.pick([[], [], [], [], ['HashChallenge'], ['ParityToken']])],
    harmsTwo,
    opening: [...FILES, FILES[1]!].map(put),
    steps: [
      ...(harmsTwo ? victims.map((peer) => ({ afterMs: 0, fault: harm(peer) })) : []),
      ...Array.from({ length }, step),
    ],
  };
}

/** Ring changes that leave enough peers for the widest stripe. */
class RingPlanner {
  readonly #members = new Set(FIRST_MEMBERS);
  readonly #drained = new Set<string>();
  readonly #spares = PEERS.filter((peer) => !FIRST_MEMBERS.includes(peer));

  constructor(
    private readonly dice: Dice,
    private readonly width: number,
  ) {}

  next(): RingChange {
    const { dice } = this;
    const peer = dice.pick([...this.#members]);
    const mayShrink = +(this.#members.size > this.width);
    const enter = (name: string): string => (this.#members.add(name), name);
    const exit = (): string => (this.#members.delete(peer), peer);
    return dice.weighted<RingChange>([
      [1, () => ({ do: 'change', peer, spec: { weight: 1 + dice.below(4) } })],
      [1, () => ({ do: 'change', peer, spec: { zone: dice.pick(['east', 'west']) } })],
      [2 * this.#spares.length, () => ({ do: 'join', peer: enter(this.#spares.pop()!) })],
      [2 * mayShrink, () => ({ do: 'leave', peer: exit() })],
      [
        2 * mayShrink,
        () => {
          this.#drained.add(peer);
          return { do: 'change', peer: exit(), spec: { drain: true } };
        },
      ],
      [
        this.#drained.size,
        () => {
          const back = dice.pick([...this.#drained]);
          this.#drained.delete(back);
          return { do: 'change', peer: enter(back), spec: { drain: false } };
        },
      ],
    ]);
  }
}

class Dice {
  #throws = 0;

  constructor(private readonly seed: number) {}

  /** From 0 up to 1, in thousandths so that a plan prints well. */
  next(): number {
    const digest = createHash('sha256').update(`${this.seed}/${this.#throws++}`).digest();
    return (digest.readUInt32BE() % 1000) / 1000;
  }

  below(limit: number): number {
    return Math.floor(this.next() * limit);
  }

  chance(probability: number): boolean {
    return this.next() < probability;
  }

  pick<T>(items: readonly T[]): T {
    return items[this.below(items.length)]!;
  }

  weighted<T>(choices: [weight: number, make: () => T][]): T {
    let left = this.next() * choices.reduce((sum, [weight]) => sum + weight, 0);
    return choices.find(([weight]) => (left -= weight) < 0)![1]();
  }
}
