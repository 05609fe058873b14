import type { ReadOptions } from '../block/fetch.js';
import type { Entry } from '../block/stripe.js';
import { keepBefore, keepFrom } from '../index/splice.js';
import { blockAt, blockHolding, type Located } from '../index/walk.js';
import { BlockStream, type WriteContentOptions } from './block-stream.js';
import { checkRange, type Content } from './content.js';
import { contentChunks } from './read.js';

/** Replaces `remove` bytes at offset `at` with `insert`. */
export interface Edit {
  at: number;
  remove: number;
  insert: AsyncIterable<Uint8Array>;
}

export type EditOptions = Omit<WriteContentOptions, 'code'> & ReadOptions;

/**
 * Gives the root of the edited content, which shares every other block with the old one. Reads the
 * blocks at the two ends of the edit, and one more if what is left of them is too short to stand.
 */
export async function editContent(
  content: Content,
  { at, remove, insert }: Edit,
  options: EditOptions,
): Promise<Entry> {
  const { root, code } = content;
  const resume = at + remove;
  checkRange(content, at, resume);
  // An append reopens the last block, or many small ones would leave as many small blocks.
  const blockAround = (offset: number) =>
    offset < root.bytes
      ? blockHolding(root, offset, options)
      : blockAt(root, root.blocks - 1, options);
  const read = ({ entry }: Located, start: number, end: number) =>
    contentChunks({ root: entry, code }, { ...options, start, end });

  const first = await blockAround(at);
  const last = remove === 0 ? first : await blockAround(resume - 1);
  return BlockStream.with({ ...options, code }, async (stream) => {
    await keepBefore(stream.index, root, first.rank, options);
    await stream.write(read(first, 0, at - first.offset));
    await stream.write(insert);
    await stream.write(read(last, resume - last.offset, last.entry.bytes));

    let next = last.rank + 1;
    if (stream.pending > 0 && stream.pending < stream.bounds.min && next < root.blocks) {
      const neighbour = await blockAt(root, next++, options);
      for await (const bytes of read(neighbour, 0, neighbour.entry.bytes)) {
        await absorb(stream, bytes);
      }
    }
    await stream.flush();
    await keepFrom(stream.index, root, next, options);
    return stream.finish();
  });
}

/** Joins a block to a short remainder, in halves if need be. The chunker could leave another. */
async function absorb(stream: BlockStream, block: Uint8Array): Promise<void> {
  const total = stream.pending + block.length;
  if (total <= stream.bounds.max) return stream.extend(block);
  const split = Math.floor(total / 2) - stream.pending;
  await stream.extend(block.subarray(0, split));
  await stream.cut();
  await stream.extend(block.subarray(split));
}
