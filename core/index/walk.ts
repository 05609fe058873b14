// Reading an index. It takes no key, no worker and no slot of the pool.
import type { ReadOptions } from '../block/fetch.js';
import type { Entry } from '../block/stripe.js';
import { RingvaultError } from '../errors.js';
import { childrenOf } from './node.js';

export interface WalkOptions extends ReadOptions {
  /** Leaves out an index node and all below it. Blocks are not asked about. */
  skip?: (node: Entry) => boolean;
}

/** A block and where it lies. */
export interface Located {
  entry: Entry;
  /** How many blocks, and how many bytes, come before it. */
  rank: number;
  offset: number;
  /** The verified nodes above it, from the root down. */
  path: Entry[];
}

/** Every node and block in the file's order, each node before it is read. */
export async function* walkIndex(root: Entry, options: WalkOptions): AsyncGenerator<Entry> {
  options.signal.throwIfAborted();
  if (root.height > 0 && options.skip?.(root)) return;
  yield root;
  if (root.height === 0) return;
  for (const child of await childrenOf(root, options)) yield* walkIndex(child, options);
}

/** The block that has `rank` blocks before it. */
export function blockAt(root: Entry, rank: number, options: ReadOptions): Promise<Located> {
  return locate(root, 'blocks', rank, options);
}

/** The block that holds the byte at `offset`. */
export function blockHolding(root: Entry, offset: number, options: ReadOptions): Promise<Located> {
  return locate(root, 'bytes', offset, options);
}

/** The blocks that hold the bytes from `start` up to `end`. */
export function blocksBetween(
  root: Entry,
  start: number,
  end: number,
  options: ReadOptions,
): AsyncGenerator<Located> {
  return descend(top(root), { unit: 'bytes', start, end }, options);
}

interface Span {
  unit: 'blocks' | 'bytes';
  start: number;
  end: number;
}

async function locate(
  root: Entry,
  unit: Span['unit'],
  at: number,
  options: ReadOptions,
): Promise<Located> {
  for await (const found of descend(top(root), { unit, start: at, end: at + 1 }, options)) {
    return found;
  }
  throw new RingvaultError('OutOfRange', `${at} is outside a file of ${root[unit]} ${unit}`);
}

function top(root: Entry): Located {
  return { entry: root, rank: 0, offset: 0, path: [] };
}

async function* descend(from: Located, span: Span, options: ReadOptions): AsyncGenerator<Located> {
  if (!overlaps(from, span)) return;
  if (from.entry.height === 0) {
    yield from;
    return;
  }
  const path = [...from.path, from.entry];
  let { rank, offset } = from;
  for (const entry of await childrenOf(from.entry, options)) {
    const child = { entry, rank, offset, path };
    if (overlaps(child, span)) yield* descend(child, span, options);
    rank += entry.blocks;
    offset += entry.bytes;
  }
}

function overlaps({ entry, rank, offset }: Located, { unit, start, end }: Span): boolean {
  const first = unit === 'blocks' ? rank : offset;
  return Math.max(first, start) < Math.min(first + entry[unit], end);
}
