// V8 lets tens of MiB of dead buffers pile up, and as much again on its heap. Left alone, they
// would be half of the agent's memory.
import { getHeapStatistics, setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { release } from '../core/release.js';

const MINOR_AFTER_BYTES = 4 * 1024 * 1024;
const MAJOR_AFTER_GROWTH = 16 * 1024 * 1024;

let collect: ((options?: { type: 'minor' }) => void) | undefined;
let garbage = 0;
let lowestUse = Infinity;

/** For the agent's own process. In a process that it shares, the collector is left alone. */
export function collectEagerly(): void {
  // Keeps the young generation at its first size.
  setFlagsFromString('--semi-space-growth-factor=1');
  setFlagsFromString('--expose-gc');
  collect = runInNewContext('gc') as typeof collect;
}

/** Copies a chunk that came from a socket, and frees it. Returns the bytes copied. */
export function consume(chunk: Buffer, into: Uint8Array, offset: number): number {
  garbage += chunk.length;
  if (collect && garbage >= MINOR_AFTER_BYTES) {
    garbage = 0;
    collect({ type: 'minor' });
    const use = memoryInUse();
    lowestUse = Math.min(lowestUse, use);
    if (use > lowestUse + MAJOR_AFTER_GROWTH) {
      collect();
      lowestUse = Infinity;
    }
  }
  const copied = chunk.copy(into, offset);
  release(chunk);
  return copied;
}

function memoryInUse(): number {
  const { used_heap_size, external_memory } = getHeapStatistics();
  return used_heap_size + external_memory;
}
