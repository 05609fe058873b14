// An index node: its bytes (docs/formats/blocks.md), and how it is stored and read.
import type { WriteOptions } from '../block/block.js';
import { StripeFetch, type ReadOptions } from '../block/fetch.js';
import { MAX_DATA_SHARDS, MAX_PARITY_SHARDS, stripeHash, type Entry } from '../block/stripe.js';
import { RingvaultError } from '../errors.js';
import { shardName } from '../shard/merkle.js';

export const MAX_CHILDREN = 256;

const FORMAT = 1;
const HEADER_SIZE = 5;
const NUMBERS_SIZE = 20;
const HASH_SIZE = 32;
const MAX_NODE_SIZE =
  HEADER_SIZE + MAX_CHILDREN * childSize(1, MAX_DATA_SHARDS + MAX_PARITY_SHARDS);

/** A child is three numbers, a digest if it is a block, and its shards' names. */
function childSize(nodeHeight: number, width: number): number {
  return NUMBERS_SIZE + HASH_SIZE * (nodeHeight === 1 ? width + 1 : width);
}

/** The children have one height and one number of shards. */
export function encodeNode(children: Entry[]): Buffer {
  const height = children[0]!.height + 1;
  const width = children[0]!.shards.length;
  const bytes = Buffer.alloc(HEADER_SIZE + children.length * childSize(height, width));
  bytes.set([FORMAT, height, width]);
  let at = bytes.writeUInt16BE(children.length, 3);
  for (const child of children) {
    at = bytes.writeBigUInt64BE(BigInt(child.blocks), at);
    at = bytes.writeBigUInt64BE(BigInt(child.bytes), at);
    at = bytes.writeUInt32BE(child.shardSize, at);
    at += bytes.write(child.digest + child.shards.join(''), at, 'hex');
  }
  return bytes;
}

export function decodeNode(bytes: Buffer): Entry[] {
  if (bytes.length < HEADER_SIZE) throw malformed('is cut short');
  if (bytes[0] !== FORMAT) {
    throw new RingvaultError(
      'UnknownFormat',
      `an index node has format ${bytes[0]}, and this release reads ${FORMAT}; upgrade Ringvault`,
    );
  }
  const [height, width, count] = [bytes[1]!, bytes[2]!, bytes.readUInt16BE(3)];
  const size = childSize(height, width);
  if (!height || !width || !count || bytes.length !== HEADER_SIZE + count * size) {
    throw malformed('does not match its own header');
  }
  return Array.from({ length: count }, (_, index) => {
    const at = HEADER_SIZE + index * size;
    const hashes: string[] = [];
    for (let from = at + NUMBERS_SIZE; from < at + size; from += HASH_SIZE) {
      hashes.push(bytes.toString('hex', from, from + HASH_SIZE));
    }
    return {
      height: height - 1,
      blocks: Number(bytes.readBigUInt64BE(at)),
      bytes: Number(bytes.readBigUInt64BE(at + 8)),
      shardSize: bytes.readUInt32BE(at + 16),
      digest: height === 1 ? hashes.shift()! : '',
      shards: hashes,
    };
  });
}

export async function storeNode(
  children: Entry[],
  { writer, signal }: WriteOptions,
): Promise<Entry> {
  signal.throwIfAborted();
  const bytes = encodeNode(children);
  const node = {
    ...ranksOver(children),
    shardSize: bytes.length,
    digest: '',
    shards: [shardName(bytes)],
  };
  await writer.put(node, [bytes], signal);
  return node;
}

/** A node's bytes, checked against its name. They lie outside the pool. */
export async function fetchNode(node: Entry, options: ReadOptions): Promise<Buffer> {
  if (node.shardSize > MAX_NODE_SIZE) throw malformed(`is larger than ${MAX_NODE_SIZE} bytes`);
  const bytes = Buffer.alloc(node.shardSize);
  const fetch = new StripeFetch(node, 1, options);
  await fetch.all([fetch.fillVerified(bytes, 0, shardName)]);
  return bytes;
}

/** A node's children, checked against its name and its ranks. */
export async function childrenOf(node: Entry, options: ReadOptions): Promise<Entry[]> {
  const children = decodeNode(await fetchNode(node, options));
  const { height, blocks, bytes } = ranksOver(children);
  if (height !== node.height || blocks !== node.blocks || bytes !== node.bytes) {
    throw malformed(`(${stripeHash(node).slice(0, 12)}) has other ranks than its parent says`);
  }
  return children;
}

function ranksOver(children: Entry[]): Pick<Entry, 'height' | 'blocks' | 'bytes'> {
  return {
    height: children[0]!.height + 1,
    blocks: children.reduce((sum, child) => sum + child.blocks, 0),
    bytes: children.reduce((sum, child) => sum + child.bytes, 0),
  };
}

function malformed(problem: string): RingvaultError {
  return new RingvaultError('MalformedIndex', `an index node ${problem}; use another version`);
}
