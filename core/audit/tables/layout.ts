// How a table cuts its stripes into chunks, and deals the chunks out to challenges.
import { createCipheriv, createHmac } from 'node:crypto';
import { SAMPLES_PER_CHALLENGE, type SchemeName, type ShardRef } from '../scheme.js';
import { DIGEST_SIZE, type Digester, type Range } from './ranges.js';

const CHUNKS = 4096;
const MIN_CHUNK_SIZE = 256;
const CHUNK_ALIGNMENT = 16;

export interface TableKind {
  scheme: SchemeName;
  /** Whether a chunk is a range of one shard, or the same range of every shard of a stripe. */
  chunksSpan: 'shard' | 'stripe';
  digester: Digester;
}

export interface TableStripe {
  id: number;
  size: number;
  width: number;
  /** By column, or one name for whole copies. */
  shards: string[];
}

/** The shards that are cut into chunks together. */
export interface Unit {
  /** An index into the table's stripes. */
  stripe: number;
  shards: ShardRef[];
  firstChunk: number;
  chunks: number;
}

/** The chunks of one unit that one challenge names. They have one answer for each shard. */
export interface Group {
  unit: Unit;
  ranges: Range[];
  /** Where those answers begin in the challenge's record. */
  offset: number;
}

export class Layout {
  readonly units: Unit[] = [];
  readonly chunkSize: number;
  readonly chunks: number;
  /** How many challenges it takes to cover each chunk once. */
  readonly cycleLength: number;
  /** The bytes that hold one challenge's answers. */
  readonly recordSize: number;
  readonly #groupSize: number;
  readonly #unitOfChunk: Unit[] = [];
  readonly #seed: Uint8Array;

  constructor(kind: TableKind, stripes: TableStripe[], seed: Uint8Array) {
    const spans = stripes.flatMap((each, stripe) => {
      const all = refsOf(each);
      const units = kind.chunksSpan === 'stripe' ? [all] : all.map((shard) => [shard]);
      return units.map((shards) => ({ stripe, shards }));
    });
    this.chunkSize = chunkSizeFor(spans.map(({ shards }) => shards[0]!.size));
    for (const span of spans) {
      const chunks = Math.ceil(span.shards[0]!.size / this.chunkSize);
      const unit = { ...span, firstChunk: this.#unitOfChunk.length, chunks };
      this.units.push(unit);
      for (let i = 0; i < chunks; i++) this.#unitOfChunk.push(unit);
    }
    this.chunks = this.#unitOfChunk.length;
    this.cycleLength = Math.ceil(this.chunks / SAMPLES_PER_CHALLENGE);
    this.#groupSize = DIGEST_SIZE * Math.max(...spans.map(({ shards }) => shards.length));
    this.recordSize = this.#groupSize * Math.min(SAMPLES_PER_CHALLENGE, spans.length);
    this.#seed = seed;
  }

  saltOf(challenge: number): Uint8Array {
    return this.#derive(`salt/${challenge}`);
  }

  /** The chunks in the secret order in which a cycle takes them: a Fisher–Yates shuffle. */
  orderOf(cycle: number): Uint16Array {
    const stream = createCipheriv('aes-256-ctr', this.#derive(`order/${cycle}`), Buffer.alloc(16));
    const random = stream.update(Buffer.alloc(6 * this.chunks));
    const order = new Uint16Array(this.chunks);
    for (let chunk = 0; chunk < this.chunks; chunk++) {
      const at = random.readUIntBE(6 * chunk, 6) % (chunk + 1);
      order[chunk] = order[at]!;
      order[at] = chunk;
    }
    return order;
  }

  /** What a challenge names, given the order of its cycle. */
  groupsOf(challenge: number, order: Uint16Array): Group[] {
    const start = (challenge % this.cycleLength) * SAMPLES_PER_CHALLENGE;
    const groups = new Map<Unit, Group>();
    for (const chunk of order.subarray(start, start + SAMPLES_PER_CHALLENGE)) {
      const unit = this.#unitOfChunk[chunk]!;
      const group = groups.get(unit) ?? { unit, ranges: [], offset: groups.size * this.#groupSize };
      const offset = (chunk - unit.firstChunk) * this.chunkSize;
      group.ranges.push([offset, Math.min(this.chunkSize, unit.shards[0]!.size - offset)]);
      groups.set(unit, group);
    }
    return [...groups.values()];
  }

  #derive(purpose: string): Uint8Array {
    return createHmac('sha256', this.#seed).update(purpose).digest();
  }
}

function refsOf({ size, width, shards }: TableStripe): ShardRef[] {
  const stripe = shards[0]!;
  return Array.from({ length: width }, (_, column) => {
    return { name: shards[column] ?? stripe, size, stripe, width, column };
  });
}

/** The smallest size that makes at most 4,096 chunks, or else one chunk of each unit. */
function chunkSizeFor(sizes: number[]): number {
  const fits = (steps: number): boolean =>
    sizes.reduce((sum, size) => sum + Math.ceil(size / (steps * CHUNK_ALIGNMENT)), 0) <= CHUNKS;
  let low = MIN_CHUNK_SIZE / CHUNK_ALIGNMENT;
  let high = Math.ceil(Math.max(...sizes) / CHUNK_ALIGNMENT);
  while (low < high) {
    const middle = (low + high) >> 1;
    if (fits(middle)) high = middle;
    else low = middle + 1;
  }
  return low * CHUNK_ALIGNMENT;
}
