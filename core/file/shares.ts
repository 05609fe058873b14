import { widthOf } from '../block/stripe.js';
import { sharesOf } from '../ring/shares.js';
import { latestVersion, type Head } from './head.js';
import type { Layout } from './layout.js';

/** Fractions of all stored bytes. */
export interface ByteShare {
  /** What the tables give the peer. */
  share: number;
  /** What its weight entitles it to, as far as zones and stripe widths allow. */
  fairShare: number;
}

/** Each width has a table of its own, which counts for as much as the files put on it. */
export function byteShares(layout: Layout, heads: Head[]): Map<string, ByteShare> {
  // The first byte makes the tables of an empty ring count alike.
  const bytes = new Map([...layout.tables.keys()].map((width) => [width, 1]));
  for (const { root, code } of heads.flatMap((head) => latestVersion(head) ?? [])) {
    const width = widthOf(code);
    const before = bytes.get(width);
    if (before) bytes.set(width, before + (root.bytes * width) / code.dataShards);
  }
  const total = [...bytes.values()].reduce((sum, each) => sum + each, 0);

  const members = [...layout.members.values()];
  const shares = new Map(members.map(({ name }) => [name, { share: 0, fairShare: 0 }]));
  for (const [width, table] of layout.tables) {
    const part = bytes.get(width)! / total;
    for (const { name, share, feasibleShare } of sharesOf(table, members)) {
      shares.get(name)!.share += part * share;
      shares.get(name)!.fairShare += part * feasibleShare;
    }
  }
  return shares;
}
