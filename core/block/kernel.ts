import { copyBytes, createArena, scratchAddress } from './arena.js';
import { multiply, type Matrix } from './field.js';
import { KERNEL_BASE64 } from './kernel.generated.js';

/** The kernel takes this many bytes a step, so a coded shard's length is a multiple of it. */
export const SHARD_ALIGNMENT = 64;

// A thread's scratch: nibble products for every coefficient | terms | one tile for each output.
const PRODUCTS_SIZE = 32;
const TERM_SIZE = 8;
const TERMS_AT = 256 * PRODUCTS_SIZE;
const TILES_AT = 2 * TERMS_AT;
const TILE_SIZE = 4096;

interface Exports {
  combine(terms: number, termsEnd: number, offset: number, length: number, out: number): void;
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
    const module = new WebAssembly.Module(Buffer.from(KERNEL_BASE64, 'base64'));
    this.#exports = new WebAssembly.Instance(module, { arena: { memory } }).exports as Exports;
    this.#bytes = Buffer.from(memory.buffer);
    this.#scratch = scratchAddress(thread);
    for (let coefficient = 0; coefficient < 256; coefficient++) {
      const products = this.view(this.#scratch + coefficient * PRODUCTS_SIZE, PRODUCTS_SIZE);
      for (let nibble = 0; nibble < 16; nibble++) {
        products[nibble] = multiply(coefficient, nibble);
        products[16 + nibble] = multiply(coefficient, nibble << 4);
      }
    }
  }

  view(address: number, length: number): Buffer {
    return this.#bytes.subarray(address, address + length);
  }

  /** outputs = matrix · inputs, each `length` bytes at an address. An output may be an input. */
  multiply(matrix: Matrix, inputs: number[], outputs: number[], length: number): void {
    const terms = (row: number) => this.#scratch + TERMS_AT + row * inputs.length * TERM_SIZE;
    const tile = (row: number) => this.#scratch + TILES_AT + row * TILE_SIZE;
    matrix.forEach((coefficients, row) =>
      inputs.forEach((input, i) => {
        const term = terms(row) + i * TERM_SIZE;
        this.#bytes.writeUInt32LE(input, term);
        this.#bytes.writeUInt32LE(this.#scratch + coefficients[i]! * PRODUCTS_SIZE, term + 4);
      }),
    );
    // An output that overwrites an input waits in scratch for the rows after it; the last has none.
    const waiting = outputs.some((output) => inputs.includes(output)) ? outputs.length - 1 : 0;
    // Tile by tile, so that the inputs come from memory once however many outputs there are.
    for (let at = 0; at < length; at += TILE_SIZE) {
      const size = Math.min(TILE_SIZE, length - at);
      for (let row = 0; row < outputs.length; row++) {
        const out = row < waiting ? tile(row) : outputs[row]! + at;
        this.#exports.combine(terms(row), terms(row + 1), at, size, out);
      }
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

let main: Kernel | undefined;

/** The kernel of thread 0. The first call makes the arena. */
export function mainKernel(): Kernel {
  return (main ??= new Kernel(createArena(), 0));
}
