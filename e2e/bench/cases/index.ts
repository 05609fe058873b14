// An edit, a range read and a challenge, in indexes of 25,000 and 250,000 blocks (1 TiB).
// The index is real, on peers in memory. Its entries are drawn from a few dozen real blocks, so that
// it needs no terabyte of disk; the nodes above them all differ.
import { randomInt } from 'node:crypto';
import { audit, guiltyIn, signal, TestFile } from '../../../core/audit/testing/store.js';
import { BOUNDS } from '../../../core/block/chunker.js';
import type { Entry } from '../../../core/block/stripe.js';
import { readContent } from '../../../core/content/read.js';
import { inPieces, seededBytes } from '../../../core/content/testing/bytes.js';
import { writeContent } from '../../../core/content/write.js';
import { IndexBuilder, isBoundary, SPACING } from '../../../core/index/builder.js';
import { medianMs } from '../meter.js';
import { growth, round } from '../report.js';

const SIZES = [25_000, 250_000];
const RUNS = 31;
const SPAN = 4096;

export async function measure(): Promise<void> {
  const file = new TestFile({ dataShards: 4, parityShards: 2 }, BOUNDS);
  const { stripes, code, key } = file;
  const blocks = await typicalBlocks(file);

  const rows = {};
  for (const count of SIZES) {
    const index = new IndexBuilder({ writer: stripes, signal });
    for (let i = 0; i < count; i++) await index.add(blocks[randomInt(blocks.length)]);
    const version = { root: await index.finish(), code, reader: stripes };
    const anywhere = (): number => randomInt(version.root.bytes - SPAN);
    const steps = {
      edit: () => file.edit(anywhere(), SPAN, seededBytes(SPAN, anywhere())),
      'range read': (start = anywhere()) =>
        readContent(
          version,
          { key, reader: stripes, signal, start, end: start + SPAN },
          async () => {},
        ),
      challenge: async () => {
        if (guiltyIn(await audit('Merkle', file, 1)).length) throw new Error('a challenge failed');
      },
    };
    rows[count] = { height: version.root.height };
    for (const [name, step] of Object.entries(steps)) {
      const readsBefore = stripes.reads.length;
      const ms = await medianMs(RUNS, () => ((file.versions = [version]), step()));
      const nodes = stripes.reads.slice(readsBefore).filter(({ entry }) => entry.height > 0);
      rows[count][`${name}, ms`] = round(ms);
      rows[count][`${name}, nodes read`] = round(nodes.length / RUNS);
    }
  }
  console.table(rows);
  for (const name of ['edit', 'range read', 'challenge'])
    growth(`${name} in an index`, ...SIZES.map((count) => rows[count][`${name}, ms`]));
}

/** Blocks of the mean size, of which one ends an index node: the same share as in a real file. */
async function typicalBlocks({ stripes, code, key }: TestFile): Promise<Entry[]> {
  const blocks: Entry[] = [];
  const bounds = { min: BOUNDS.mean, mean: BOUNDS.mean + 1, max: BOUNDS.max };
  for (let seed = 0; blocks.length < SPACING; seed++) {
    const source = inPieces(seededBytes(BOUNDS.mean, seed));
    const { root } = await writeContent(source, { key, code, bounds, writer: stripes, signal });
    if (isBoundary(root) === (blocks.length === 0)) blocks.push(root);
  }
  return blocks;
}
