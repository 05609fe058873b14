// The stored form of a node table; see docs/formats/ring.md.
import { deflateSync, inflateSync } from 'node:zlib';
import { RingvaultError } from '../errors.js';
import {
  isWithin,
  MAX_BITS,
  MAX_MEMBERS,
  MAX_NAME_BYTES,
  MAX_WIDTH,
  MIN_BITS,
  type Table,
} from './table.js';

const FORMAT = 1;
const HEADER_SIZE = 3;
const MAX_BODY_SIZE = HEADER_SIZE + MAX_MEMBERS * (1 + MAX_NAME_BYTES) + (MAX_WIDTH << MAX_BITS);

export function encodeTable({ bits, width, peers, cells }: Table): string {
  const names = peers.flatMap((name) => [Buffer.of(Buffer.byteLength(name)), Buffer.from(name)]);
  const body = Buffer.concat([Buffer.of(bits, width, peers.length - 1), ...names, cells]);
  return Buffer.concat([Buffer.of(FORMAT), deflateSync(body)]).toString('base64');
}

export function decodeTable(text: string): Table {
  const body = bodyOf(text);
  const [bits = 0, width = 0, lastPeer = 0] = body;
  if (!isWithin(bits, MIN_BITS, MAX_BITS) || !isWithin(width, 1, MAX_WIDTH)) {
    throw damaged(`it claims 2^${bits} slots of width ${width}`);
  }
  const peers: string[] = [];
  let offset = HEADER_SIZE;
  while (peers.length <= lastPeer) {
    const length = body[offset++] ?? 0;
    const name = body.toString('utf8', offset, (offset += length));
    if (!isWithin(length, 1, MAX_NAME_BYTES) || peers.includes(name)) {
      throw damaged('a name is empty, too long or repeated');
    }
    peers.push(name);
  }
  const table = { bits, width, peers, cells: new Uint8Array(body.subarray(offset)) };
  checkCells(table);
  return table;
}

function bodyOf(text: string): Buffer {
  const bytes = Buffer.from(text, 'base64');
  if (bytes.length === 0 || bytes.toString('base64') !== text) throw damaged('it is not base64');
  if (bytes[0] !== FORMAT) {
    throw new RingvaultError(
      'UnknownFormat',
      `the node table has format ${bytes[0]} and this release reads format ${FORMAT}; upgrade Ringvault`,
    );
  }
  try {
    return inflateSync(bytes.subarray(1), { maxOutputLength: MAX_BODY_SIZE });
  } catch (cause) {
    throw damaged('it does not inflate to a table', { cause });
  }
}

function checkCells({ bits, width, peers, cells }: Table): void {
  if (cells.length !== width << bits) {
    throw damaged(`it has ${cells.length} cells instead of ${width << bits}`);
  }
  const lastSlotOf = peers.map(() => -1);
  cells.forEach((peer, cell) => {
    const slot = Math.floor(cell / width);
    if (peer >= peers.length) throw damaged(`slot ${slot} names an unknown peer`);
    if (lastSlotOf[peer] === slot) throw damaged(`slot ${slot} names a peer twice`);
    lastSlotOf[peer] = slot;
  });
}

function damaged(problem: string, options?: ErrorOptions): RingvaultError {
  return new RingvaultError(
    'Damaged',
    `the node table is damaged: ${problem}; restore it from a backup or with ringvault recover`,
    options,
  );
}
