// The one WebAssembly memory that all threads share. A page costs nothing until it is touched.
//
//   gear table | scratch for each thread | slots
const KiB = 1024;
const PAGE_SIZE = 64 * KiB;

export const MAX_BLOCK_SIZE = 8 * KiB * KiB;
export const MAX_WORKERS = 4;
export const SCRATCH_SIZE = 3 * PAGE_SIZE;
export const SLOT_COUNT = 20;
/** A slot holds the largest block, with its tag and padding. */
export const SLOT_SIZE = MAX_BLOCK_SIZE + PAGE_SIZE;

/** Thread 0 is the one that owns the pool; the others are its workers. */
export function scratchAddress(thread: number): number {
  return PAGE_SIZE + thread * SCRATCH_SIZE;
}

export function slotAddress(index: number): number {
  return scratchAddress(MAX_WORKERS + 1) + index * SLOT_SIZE;
}

export function createArena(): WebAssembly.Memory {
  const pages = slotAddress(SLOT_COUNT) / PAGE_SIZE;
  return new WebAssembly.Memory({ initial: pages, maximum: pages, shared: true });
}

/** `set` moves a byte at a time when shared memory is not aligned like its source; this does not. */
export function copyBytes(from: Uint8Array, to: Uint8Array, at: number): void {
  if (from.length > 0)
    Buffer.from(to.buffer, to.byteOffset, to.length).fill(from, at, at + from.length);
}
