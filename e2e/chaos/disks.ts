// Judges the peers' disks by reading them, with none of the code that places and collects shards.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Entry } from '../../core/block/stripe.js';
import type { Head } from '../../core/file/head.js';
import type { Layout } from '../../core/file/layout.js';
import { decodeNode } from '../../core/index/node.js';
import { rowOf } from '../../core/ring/table.js';
import { LEAF_SIZE, leafHashes, nameFromLeaves } from '../../core/shard/merkle.js';

const SHARD_HEADER_SIZE = 8;
const HEAD_REVISION_AT = 36;

export interface StoredShard {
  file: string;
  name: string;
  path: string;
}

export function shardsOn(disk: string): StoredShard[] {
  const list = (path: string): string[] => (existsSync(path) ? readdirSync(path).sort() : []);
  return list(join(disk, 'files')).flatMap((file) => {
    const folder = join(disk, 'files', file, 'shards');
    return list(folder).map((name) => ({ file, name, path: join(folder, name) }));
  });
}

/** At rest, each disk has the newest heads, and exactly the shards that the table gives it. */
export function judgeDisks(disks: Map<string, string>, heads: Head[], layout: Layout): string[] {
  const found = new Map<string, Buffer | undefined>();
  for (const [peer, disk] of disks)
    for (const shard of shardsOn(disk))
      found.set(`${peer}/${shard.file}/${shard.name}`, intactBytes(shard));

  const wanted = new Set<string>();
  function want(file: string, entry: Entry, width: number): void {
    const places = rowOf(layout.tables.get(width)!, entry.shards[0]!).map(
      (peer, column) => `${peer}/${file}/${entry.shards[column] ?? entry.shards[0]}`,
    );
    for (const place of places) wanted.add(place);
    const node = entry.height > 0 && places.map((place) => found.get(place)).find(Boolean);
    if (node) for (const child of decodeNode(node)) want(file, child, width);
  }
  for (const { id, versions, annexes, upload } of heads)
    for (const { root, code } of [...versions, ...annexes, ...(upload ? [upload] : [])])
      want(id, root, code.dataShards + code.parityShards);

  return [
    ...[...wanted]
      .filter((place) => !found.get(place))
      .map((place) => `${found.has(place) ? 'damaged' : 'missing'} shard ${place}`),
    ...[...found.keys()].filter((place) => !wanted.has(place)).map((place) => `garbage ${place}`),
    ...[...layout.members.keys()].flatMap((peer) =>
      heads
        .filter(({ id, revision }) => revisionOn(disks.get(peer)!, id) !== revision)
        .map(({ id }) => `old head ${peer}/${id}`),
    ),
  ];
}

/** Undefined unless the header, the content and the leaf hashes all go with the name. */
function intactBytes({ name, path }: StoredShard): Buffer | undefined {
  const stored = readFileSync(path);
  const length = stored.readUInt32BE(4);
  const bytes = stored.subarray(SHARD_HEADER_SIZE, SHARD_HEADER_SIZE + length);
  const hashes = leafHashes(bytes);
  const isIntact =
    stored.readUInt32BE(0) === 1 &&
    // A lone leaf is proved by the name, so no reader or audit ever uses its stored hash.
    (length <= LEAF_SIZE || stored.subarray(SHARD_HEADER_SIZE + length).equals(hashes)) &&
    nameFromLeaves(length, hashes) === name;
  return isIntact ? bytes : undefined;
}

function revisionOn(disk: string, file: string): number {
  const path = join(disk, 'files', file, 'head');
  return existsSync(path) ? Number(readFileSync(path).readBigUInt64BE(HEAD_REVISION_AT)) : 0;
}
