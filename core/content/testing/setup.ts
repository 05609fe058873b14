import * as assert from 'uvu/assert';
import type { Bounds } from '../../block/chunker.js';
import { poolUsage } from '../../block/pool.js';
import { widthOf, type Code, type Entry } from '../../block/stripe.js';
import { walkIndex } from '../../index/walk.js';
import { contentChunks } from '../read.js';
import { writeContent } from '../write.js';
import { collect, inPieces, seededBytes } from './bytes.js';
import { MemoryStripes } from './memory-stripes.js';

export const SMALL: Bounds = { min: 256, mean: 512, max: 1024 };

let setups = 0;

/** A file key, peers in memory, and the content functions bound to them. */
export function setup(code: Code = { dataShards: 4, parityShards: 2 }, bounds = SMALL) {
  // The process remembers slow peers by name, so no two tests share one.
  const stripes = new MemoryStripes(widthOf(code), `set${setups++}-peer-`);
  const stop = new AbortController();
  const key = seededBytes(32, 'file key');
  const options = { key, code, bounds, reader: stripes, writer: stripes, signal: stop.signal };
  return {
    code,
    stripes,
    stop,
    options,
    write: async (bytes: Uint8Array) => (await writeContent(inPieces(bytes), options)).root,
    read: (root: Entry, start?: number, end?: number) =>
      collect(contentChunks({ root, code }, { ...options, start, end })),
    async blocksOf(root: Entry): Promise<Entry[]> {
      const blocks = [];
      for await (const entry of walkIndex(root, options)) if (!entry.height) blocks.push(entry);
      return blocks;
    },
    /** The digests of the blocks that were read since the last call. */
    takeBlockReads(): string[] {
      const digests = stripes.reads.splice(0).map(({ entry }) => entry.digest);
      return [...new Set(digests)].filter(Boolean);
    },
  };
}

export function assertSameBytes(actual: Uint8Array, expected: Uint8Array): void {
  assert.is(actual.length, expected.length);
  assert.is(Buffer.compare(actual, expected), 0, 'the bytes differ');
}

export function assertPoolIdle(): void {
  assert.equal(poolUsage(), { lanes: 0, slots: 0 });
}
