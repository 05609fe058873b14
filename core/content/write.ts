import { createHash } from 'node:crypto';
import type { Entry } from '../block/stripe.js';
import { BlockStream, type WriteContentOptions } from './block-stream.js';

/**
 * Stores a stream of bytes, and resolves once every block and index node is durable. The same
 * bytes, key and code always give the same shards. The source may reuse its buffer.
 */
export function writeContent(
  source: AsyncIterable<Uint8Array>,
  options: WriteContentOptions,
): Promise<{ root: Entry; sha256: string }> {
  return BlockStream.with(options, async (stream) => {
    const hash = createHash('sha256');
    await stream.write(source, (chunk) => hash.update(chunk));
    return { root: await stream.finish(), sha256: hash.digest('hex') };
  });
}
