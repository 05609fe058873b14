import { loadBlock } from '../block/block.js';
import type { ReadOptions } from '../block/fetch.js';
import { Lane } from '../block/pool.js';
import { blocksBetween } from '../index/walk.js';
import { checkRange, type Content } from './content.js';
import { ReadAhead } from './read-ahead.js';

export interface ReadContentOptions extends ReadOptions {
  /** The file key. */
  key: Uint8Array;
  start?: number;
  /** Exclusive. */
  end?: number;
}

const MAX_DEPTH = 8;
/** A consumer that keeps one block this long gains nothing from read-ahead, and loses it. */
const SLOW_CONSUMER_MS = 2000;

/** Hands checked bytes to `sink`, in order. They are lent until it settles. */
export async function readContent(
  content: Content,
  options: ReadContentOptions,
  sink: (bytes: Uint8Array) => Promise<void>,
): Promise<void> {
  for await (const bytes of contentChunks(content, options)) await sink(bytes);
}

/**
 * Checked bytes, in order; a chunk is valid until the next is asked for. Once started it holds a
 * lane of the pool until it is finished or returned, as `for await` does.
 */
export async function* contentChunks(
  content: Content,
  options: ReadContentOptions,
): AsyncGenerator<Uint8Array> {
  const { root, code } = content;
  const { key, reader, signal, start = 0, end = root.bytes } = options;
  checkRange(content, start, end);
  const lane = await Lane.open('read', signal);
  const ahead = new ReadAhead(lane, blocksBetween(root, start, end, options), (slot, entry, stop) =>
    loadBlock(slot, entry, { key, code, reader, signal: stop }),
  );
  const abort = () => ahead.abort(signal.reason);
  signal.addEventListener('abort', abort);
  try {
    for (let depth = MAX_DEPTH, first; (first = await ahead.first(depth, signal)); ahead.shift()) {
      const bytes = await first.bytes;
      const { offset } = first.block;
      signal.throwIfAborted();
      let dropped: Promise<void> | undefined;
      const timer = setTimeout(() => void (dropped = ahead.keepOnly(1)), SLOW_CONSUMER_MS).unref();
      try {
        yield bytes.subarray(Math.max(0, start - offset), end - offset);
      } finally {
        clearTimeout(timer);
        await dropped;
      }
      depth = dropped ? 1 : Math.min(depth + 1, MAX_DEPTH);
    }
  } finally {
    signal.removeEventListener('abort', abort);
    await ahead.keepOnly(0);
    lane.close();
  }
}
