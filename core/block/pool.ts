// The process's budget for block bytes: the arena's slots, in three shares.
//
// - Lanes. Every transfer owns one slot and can finish with that alone, whatever the others do.
// - Spares let a transfer work ahead. Nobody waits for one.
// - Overflow holds parity that does not fit beside its block. It is held while peers are waited
//   for, never while a client or another share is.
import { SLOT_COUNT, SLOT_SIZE, slotAddress } from './arena.js';
import { Semaphore } from './semaphore.js';

/** This many reads, writes, edits or re-codings never wait for each other's clients. */
export const MAX_TRANSFERS = 8;

/** More lanes than writers, because a writer may be fed by a read and so must leave it one. */
const LANES = MAX_TRANSFERS + 2;
/** The parity of the largest block under the most lavish code, 2+8. */
const OVERFLOW = 4;
const SPARES = SLOT_COUNT - LANES - OVERFLOW;

const writers = new Semaphore(MAX_TRANSFERS);
const lanes = new Semaphore(LANES);
const overflow = new Semaphore(OVERFLOW);
let openLanes = 0;
let freeSpares = SPARES;

/** A stack, so that a quiet process keeps touching the same few pages. */
const freeSlots = Array.from({ length: SLOT_COUNT }, (_, index) => slotAddress(index)).reverse();

/** Both are zero when no transfer is running. */
export function poolUsage(): { lanes: number; slots: number } {
  return { lanes: openLanes, slots: SLOT_COUNT - freeSlots.length };
}

/** One transfer's claim on the pool. A slot is known by its address in the arena. */
export class Lane {
  readonly #slots = new Set<number>();

  private constructor(readonly kind: 'read' | 'write') {
    openLanes++;
  }

  static async open(kind: 'read' | 'write', signal: AbortSignal): Promise<Lane> {
    if (kind === 'write') await writers.acquire(signal);
    try {
      await lanes.acquire(signal);
    } catch (error) {
      if (kind === 'write') writers.release();
      throw error;
    }
    return new Lane(kind);
  }

  /** Always gives a slot to a lane that holds none; more, up to a fair share of the spares. */
  take(): number | undefined {
    if (this.#slots.size > 0) {
      if (freeSpares === 0 || this.#slots.size > Math.ceil(SPARES / openLanes)) return undefined;
      freeSpares--;
    }
    const slot = freeSlots.pop()!;
    this.#slots.add(slot);
    return slot;
  }

  give(slot: number): void {
    this.#slots.delete(slot);
    freeSlots.push(slot);
    if (this.#slots.size > 0) freeSpares++;
  }

  /** Gives everything back. Nothing may still be using the slots. */
  close(): void {
    for (const slot of this.#slots) this.give(slot);
    openLanes--;
    lanes.release();
    if (this.kind === 'write') writers.release();
  }
}

/** The addresses of `count` adjacent shards. */
export function placesIn(slot: number, count: number, shardSize: number): number[] {
  return Array.from({ length: count }, (_, index) => slot + index * shardSize);
}

/** Lends places for `count` shards: in `slot` as far as they fit, and then in the overflow. */
export async function withPlaces<Result>(
  { slot, count, shardSize }: { slot: number; count: number; shardSize: number },
  signal: AbortSignal,
  use: (places: number[]) => Promise<Result>,
): Promise<Result> {
  const perSlot = Math.min(count, Math.floor(SLOT_SIZE / shardSize));
  const needed = Math.ceil(count / perSlot) - 1;
  if (needed > 0) await overflow.acquire(signal, needed);
  const extra = freeSlots.splice(freeSlots.length - needed);
  try {
    const places = [slot, ...extra].flatMap((each) => placesIn(each, perSlot, shardSize));
    return await use(places.slice(0, count));
  } finally {
    freeSlots.push(...extra);
    overflow.release(needed);
  }
}
