import { setImmediate as breathe } from 'node:timers/promises';
import { SAMPLES_PER_CHALLENGE } from '../scheme.js';
import type { Layout, TableKind, Unit } from './layout.js';
import { DIGEST_SIZE } from './ranges.js';

const MAX_BUSY_MS = 10;

/** Works out the expected answers of some cycles, from one pass over the stripes in any order. */
export class Records {
  readonly bytes: Uint8Array;
  readonly #kind: TableKind;
  readonly #layout: Layout;
  readonly #firstCycle: number;
  readonly #cycles: number;
  /** For each cycle in turn: its order, and for each chunk which of its challenges names it. */
  readonly #orders: Uint16Array;
  readonly #namedBy: Uint16Array;
  readonly #unitsOfStripe: Unit[][] = [];
  #breathed = performance.now();

  private constructor(kind: TableKind, layout: Layout, firstCycle: number, cycles: number) {
    this.bytes = new Uint8Array(cycles * layout.cycleLength * layout.recordSize);
    this.#kind = kind;
    this.#layout = layout;
    this.#firstCycle = firstCycle;
    this.#cycles = cycles;
    this.#orders = new Uint16Array(cycles * layout.chunks);
    this.#namedBy = new Uint16Array(cycles * layout.chunks);
    for (const unit of layout.units) (this.#unitsOfStripe[unit.stripe] ??= []).push(unit);
  }

  static async plan(
    kind: TableKind,
    layout: Layout,
    firstCycle: number,
    cycles: number,
  ): Promise<Records> {
    const records = new Records(kind, layout, firstCycle, cycles);
    for (let cycle = 0; cycle < cycles; cycle++, await records.#letOthersRun()) {
      const order = layout.orderOf(firstCycle + cycle);
      const base = cycle * layout.chunks;
      records.#orders.set(order, base);
      order.forEach((chunk, at) => {
        records.#namedBy[base + chunk] = Math.floor(at / SAMPLES_PER_CHALLENGE);
      });
    }
    return records;
  }

  /** Takes one stripe's verified shards, by column. */
  async add(stripe: number, shards: Uint8Array[]): Promise<void> {
    const { chunks, cycleLength } = this.#layout;
    for (const unit of this.#unitsOfStripe[stripe]!) {
      for (let cycle = 0; cycle < this.#cycles; cycle++) {
        const order = this.#orders.subarray(cycle * chunks, (cycle + 1) * chunks);
        const start = cycle * chunks + unit.firstChunk;
        for (const challenge of new Set(this.#namedBy.subarray(start, start + unit.chunks))) {
          this.#answer(cycle * cycleLength + challenge, order, unit, shards);
          await this.#letOthersRun();
        }
      }
    }
  }

  #answer(record: number, order: Uint16Array, unit: Unit, shards: Uint8Array[]): void {
    const layout = this.#layout;
    const challenge = this.#firstCycle * layout.cycleLength + record;
    const { ranges, offset } = layout.groupsOf(challenge, order).find((g) => g.unit === unit)!;
    const start = this.#kind.digester(layout.saltOf(challenge));
    unit.shards.forEach(({ column }, i) => {
      const digest = start();
      for (const [from, length] of ranges) {
        digest.update(shards[column]!.subarray(from, from + length));
      }
      this.bytes.set(digest.finish(), record * layout.recordSize + offset + i * DIGEST_SIZE);
    });
  }

  async #letOthersRun(): Promise<void> {
    if (performance.now() - this.#breathed < MAX_BUSY_MS) return;
    await breathe();
    this.#breathed = performance.now();
  }
}
