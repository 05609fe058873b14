// The two sums over sectors, which touch every byte and are too slow in BigInt.
// Both return little-endian numbers of 64 bytes that are not yet reduced.
import { KERNEL } from './kernel.generated.js';
import { MAX_SECTORS, SECTOR_SIZE } from './pieces.js';

/** A little-endian factor below 2^255, and a zero byte that completes its last limb. */
export const FACTOR_SIZE = 33;
const SUM_SIZE = 160;
const NUMBER_SIZE = 64;

// Addresses in the kernel's one MiB of memory.
const SUMS = 0;
const FACTORS = SUMS + MAX_SECTORS * SUM_SIZE;
const SECTORS = FACTORS + MAX_SECTORS * FACTOR_SIZE;
const NUMBER = SECTORS + MAX_SECTORS * SECTOR_SIZE;

interface Kernel {
  memory: WebAssembly.Memory;
  accumulate(
    sum: number,
    sumStep: number,
    factor: number,
    factorStep: number,
    sector: number,
    count: number,
  ): void;
  carry(sum: number, out: number): void;
}

const compiled = new WebAssembly.Module(Buffer.from(KERNEL, 'base64'));
const kernel = new WebAssembly.Instance(compiled, {}).exports as Kernel;
const heap = new Uint8Array(kernel.memory.buffer);

/** Σ factors[j]·piece[j], over the piece's sectors. */
export function innerProduct(piece: Uint8Array, factors: Uint8Array): Uint8Array {
  const sectors = load(piece);
  heap.set(factors.subarray(0, sectors * FACTOR_SIZE), FACTORS);
  heap.fill(0, SUMS, SUMS + SUM_SIZE);
  kernel.accumulate(SUMS, 0, FACTORS, FACTOR_SIZE, SECTORS, sectors);
  return numberAt(SUMS);
}

/** For each sector j, Σ weight·piece[j] over up to 4096 pieces. */
export class SectorSums {
  readonly #sums: Uint8Array;

  constructor(sectors: number) {
    this.#sums = new Uint8Array(sectors * SUM_SIZE);
  }

  add(piece: Uint8Array, weight: Uint8Array): void {
    const sectors = load(piece);
    heap.fill(0, FACTORS, FACTORS + FACTOR_SIZE).set(weight, FACTORS);
    heap.set(this.#sums, SUMS);
    kernel.accumulate(SUMS, SUM_SIZE, FACTORS, 0, SECTORS, sectors);
    this.#sums.set(heap.subarray(SUMS, SUMS + this.#sums.length));
  }

  numbers(): Uint8Array[] {
    heap.set(this.#sums, SUMS);
    const length = this.#sums.length / SUM_SIZE;
    return Array.from({ length }, (_, j) => numberAt(SUMS + j * SUM_SIZE));
  }
}

/** Copies a piece in, padded with zeros to whole sectors, and returns how many. */
function load(piece: Uint8Array): number {
  const sectors = Math.max(1, Math.ceil(piece.length / SECTOR_SIZE));
  heap.set(piece, SECTORS);
  heap.fill(0, SECTORS + piece.length, SECTORS + sectors * SECTOR_SIZE);
  return sectors;
}

function numberAt(sum: number): Uint8Array {
  kernel.carry(sum, NUMBER);
  return heap.slice(NUMBER, NUMBER + NUMBER_SIZE);
}
