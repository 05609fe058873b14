import { RingvaultError } from '../errors.js';

export const MAX_MEMBERS = 256;
export const MAX_WEIGHT = 100;
export const MAX_WIDTH = 24;
export const MAX_NAME_BYTES = 253;
export const MIN_BITS = 10;
export const MAX_BITS = 14;

export interface Member {
  readonly name: string;
  /** A whole number from 1 to 100. */
  readonly weight: number;
  /** A member without one is a zone of its own. */
  readonly zone?: string | undefined;
}

/** A node table: for each of 2^bits slots, an ordered row of `width` different peers. */
export interface Table {
  readonly bits: number;
  readonly width: number;
  readonly peers: readonly string[];
  /** Indexes into `peers`, row after row. */
  readonly cells: Uint8Array;
}

/** The holders of the block with this hash; column i holds shard i. */
export function rowOf(table: Table, hashHex: string): string[] {
  return rowAt(table, slotOf(table, hashHex));
}

/** One column of `rowOf`. */
export function cellOf(table: Table, hashHex: string, column: number): string {
  return table.peers[table.cells[slotOf(table, hashHex) * table.width + column]!]!;
}

function slotOf({ bits }: Table, hashHex: string): number {
  if (!/^[0-9a-f]{4}/i.test(hashHex)) {
    throw new RingvaultError('Invalid', 'a hash must start with at least four hex digits');
  }
  return parseInt(hashHex.slice(0, 4), 16) >> (16 - bits);
}

export function rowAt({ width, peers, cells }: Table, slot: number): string[] {
  const row = [];
  for (let column = 0; column < width; column++) row.push(peers[cells[slot * width + column]!]!);
  return row;
}

/** The same placement over more slots: each doubling splits every slot into two equal rows. */
export function doubledTo(table: Table, bits: number): Table {
  if (bits === table.bits) return table;
  const { width } = table;
  const cells = new Uint8Array(width << bits);
  for (let slot = 0; slot < 1 << bits; slot++) {
    const start = (slot >> (bits - table.bits)) * width;
    cells.set(table.cells.subarray(start, start + width), slot * width);
  }
  return { ...table, bits, cells };
}

/** Throws unless these members can fill rows of this width. */
export function checkMembers(members: readonly Member[], width: number): void {
  if (!isWithin(width, 1, MAX_WIDTH)) {
    throw new RingvaultError('Invalid', `a stripe has 1 to ${MAX_WIDTH} shards, not ${width}`);
  }
  if (members.length < width) {
    throw new RingvaultError(
      'TooFewPeers',
      `a stripe of ${width} needs as many peers and the ring has ${members.length}; add peers or lower the redundancy`,
    );
  }
  if (members.length > MAX_MEMBERS) {
    throw new RingvaultError(
      'TooManyPeers',
      `a ring has at most ${MAX_MEMBERS} peers, not ${members.length}; use fewer, larger ones`,
    );
  }
  const seen = new Set<string>();
  for (const { name, weight } of members) {
    const invalid = (problem: string) =>
      new RingvaultError('Invalid', `peer ${JSON.stringify(name)} ${problem}`);
    if (!isWithin(Buffer.byteLength(name), 1, MAX_NAME_BYTES)) {
      throw invalid(`needs a name of 1 to ${MAX_NAME_BYTES} bytes`);
    }
    if (!isWithin(weight, 1, MAX_WEIGHT)) {
      throw invalid(`has weight ${weight}; use a whole number from 1 to ${MAX_WEIGHT}`);
    }
    if (seen.has(name)) throw invalid('is listed twice');
    seen.add(name);
  }
}

export function isWithin(value: number, least: number, most: number): boolean {
  return Number.isInteger(value) && value >= least && value <= most;
}
