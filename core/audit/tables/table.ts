// An information table, as its annex holds it: format ‖ header length ‖ JSON header ‖ one record of
// expected answers for each challenge from `first` on.
import { RingvaultError } from '../../errors.js';
import { readAnnex, type PreparedFile } from '../annex.js';
import type { OpenAnnex } from '../scheme.js';
import { Layout, type TableKind, type TableStripe } from './layout.js';

const FORMAT = 1;
const PREFIX_SIZE = 5;

export interface Header {
  /** Gives every salt and every cycle's order. */
  seed: string;
  /** The challenges before this one were spent when the table was last topped up. */
  first: number;
  /** How many challenges were to be left then. */
  supply: number;
  /** A stripe that had left the file by then has no answers, even should it come back. */
  stripes: (TableStripe & { gone?: true })[];
}

export interface Table {
  header: Header;
  layout: Layout;
  recordsStart: number;
}

export function layoutOf(kind: TableKind, { stripes, seed }: Omit<Header, 'first'>): Layout {
  return new Layout(kind, stripes, Buffer.from(seed, 'hex'));
}

export function encodeTable(header: Header, records: Uint8Array[]): Uint8Array {
  const json = Buffer.from(JSON.stringify(header));
  const prefix = Buffer.of(FORMAT, 0, 0, 0, 0);
  prefix.writeUInt32BE(json.length, 1);
  return Buffer.concat([prefix, json, ...records]);
}

export async function openTable(
  kind: TableKind,
  file: PreparedFile,
  annex: OpenAnnex,
  signal: AbortSignal,
): Promise<Table> {
  const prefix = await readAnnex(file, annex, { start: 0, end: PREFIX_SIZE }, signal);
  if (prefix[0] !== FORMAT) {
    throw new RingvaultError(
      'UnknownFormat',
      `an audit table has format ${prefix[0]}, and this release reads ${FORMAT}; upgrade Ringvault`,
    );
  }
  const recordsStart = PREFIX_SIZE + prefix.readUInt32BE(1);
  const json = await readAnnex(file, annex, { start: PREFIX_SIZE, end: recordsStart }, signal);
  const header = JSON.parse(json.toString()) as Header;
  return { header, layout: layoutOf(kind, header), recordsStart };
}

/** Where in the annex the records of the challenges from `from` up to `to` lie. */
export function spanOf(table: Table, from: number, to: number): { start: number; end: number } {
  const at = (challenge: number): number =>
    table.recordsStart + (challenge - table.header.first) * table.layout.recordSize;
  return { start: at(from), end: at(to) };
}
