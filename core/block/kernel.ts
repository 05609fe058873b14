import { setFlagsFromString } from 'node:v8';
import { copyBytes, createArena, scratchAddress } from './arena.js';
import { multiply, type Matrix } from './field.js';
import { KERNEL_BASE64 } from './kernel.generated.js';

/** A coded shard's length is a multiple of this, so that the kernel needs no last, short step. */
export const SHARD_ALIGNMENT = 64;

// A thread's scratch: terms, as kernel.wat reads them | one tile for each output.
const PRODUCTS_SIZE = 32;
const TERM_SIZE = 80;
const TILES_AT = 16 * 1024;
const TILE_SIZE = 8 * 1024;

/** For each coefficient: its products with the low nibbles, and then with the high ones. */
const PRODUCTS = Array.from({ length: 256 }, (_, coefficient) =>
  new Uint8Array(PRODUCTS_SIZE).map((_, i) => multiply(coefficient, i < 16 ? i : (i - 16) << 4)),
);

interface Exports {
  combine(
    terms: number,
    termsEnd: number,
    offset: number,
    length: number,
    outA: number,
    outB: number,
  ): void;
  findCut(from: number, to: number, spacing: number): number;
}

/** One thread's handle on the arena and on the loops of kernel.wat. */
export class Kernel {
  readonly #exports: Exports;
  readonly #bytes: Buffer;
  readonly #scratch: number;

  constructor(
    readonly memory: WebAssembly.Memory,
    thread: number,
  ) {
    this.#exports = new WebAssembly.Instance(compile(), { arena: { memory } }).exports as Exports;
    this.#bytes = Buffer.from(memory.buffer);
    this.#scratch = scratchAddress(thread);
  }

  view(address: number, length: number): Buffer {
    return this.#bytes.subarray(address, address + length);
  }

  /** outputs = matrix · inputs, each `length` bytes at an address. An output may be an input. */
  multiply(matrix: Matrix, inputs: number[], outputs: number[], length: number): void {
    const terms = (pair: number) => this.#scratch + pair * inputs.length * TERM_SIZE;
    const tile = (row: number) => this.#scratch + TILES_AT + row * TILE_SIZE;
    // Two rows at a time, which share the work of splitting the inputs. An odd one goes twice.
    const pairs = Array.from({ length: Math.ceil(outputs.length / 2) }, (_, pair) => ({
      a: 2 * pair,
      b: Math.min(2 * pair + 1, outputs.length - 1),
    }));
    pairs.forEach(({ a, b }, pair) =>
      inputs.forEach((input, i) => {
        const term = this.view(terms(pair) + i * TERM_SIZE, TERM_SIZE);
        term.set(PRODUCTS[matrix[a]![i]!]!);
        term.set(PRODUCTS[matrix[b]![i]!]!, PRODUCTS_SIZE);
        term.writeUInt32LE(input, 2 * PRODUCTS_SIZE);
      }),
    );
    // An output that overwrites an input waits in scratch for the pairs after it; the last has none.
    const waiting = outputs.some((output) => inputs.includes(output)) ? pairs.at(-1)!.a : 0;
    // Tile by tile, so that the inputs come from memory once however many outputs there are.
    for (let at = 0; at < length; at += TILE_SIZE) {
      const size = Math.min(TILE_SIZE, length - at);
      const out = (row: number) => (row < waiting ? tile(row) : outputs[row]! + at);
      pairs.forEach(({ a, b }, pair) =>
        this.#exports.combine(terms(pair), terms(pair + 1), at, size, out(a), out(b)),
      );
      for (let row = 0; row < waiting; row++) {
        copyBytes(this.view(tile(row), size), this.#bytes, outputs[row]! + at);
      }
    }
  }

  /** See kernel.wat. The arena has room for one gear table, so only thread 0 may call this. */
  findCut(gear: Uint8Array, from: number, to: number, spacing: number): number | undefined {
    copyBytes(gear, this.#bytes, 0);
    return this.#exports.findCut(from, to, spacing) || undefined;
  }
}

function compile(): WebAssembly.Module {
  const code = Buffer.from(KERNEL_BASE64, 'base64');
  // Node 20 has relaxed SIMD behind a flag, which later ones do not know.
  if (!WebAssembly.validate(code)) setFlagsFromString('--experimental-wasm-relaxed-simd');
  return new WebAssembly.Module(code);
}

let main: Kernel | undefined;

/** The kernel of thread 0. The first call makes the arena. */
export function mainKernel(): Kernel {
  return (main ??= new Kernel(createArena(), 0));
}
