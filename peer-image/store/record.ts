// The envelope of everything but shards: a version, a checksum, and the payload.
import { createHash } from 'node:crypto';
import { unavailable, type Backend } from '../backend/backend.js';

const RECORD_VERSION = 1;
const VERSION_SIZE = 4;
export const ENVELOPE_SIZE = VERSION_SIZE + 32;
export const NUMBER_SIZE = 8;

export function encodeRecord(...payload: Uint8Array[]): Uint8Array[] {
  const version = Buffer.alloc(VERSION_SIZE);
  version.writeUInt32BE(RECORD_VERSION);
  return [version, checksum(version, payload), ...payload];
}

/** The payload, read through `scratch`. A damaged record reads as absent. */
export async function readRecord(
  backend: Backend,
  key: string,
  scratch: Uint8Array,
): Promise<Buffer | undefined> {
  const record = await backend.read(key, 0, scratch);
  return record && decodeRecord(key, record);
}

export function decodeRecord(key: string, bytes: Uint8Array): Buffer | undefined {
  const record = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  const [version, payload] = [record.subarray(0, VERSION_SIZE), record.subarray(ENVELOPE_SIZE)];
  const sum = record.subarray(VERSION_SIZE, ENVELOPE_SIZE);
  if (!checksum(version, [payload]).equals(sum)) return undefined;
  if (version.readUInt32BE() !== RECORD_VERSION) {
    throw unavailable(`${key} has format ${version.readUInt32BE()}; run a newer agent`);
  }
  return payload;
}

export function encodeNumber(value: number): Uint8Array {
  const bytes = Buffer.alloc(NUMBER_SIZE);
  bytes.writeBigUInt64BE(BigInt(value));
  return bytes;
}

export function decodeNumber(payload: Buffer): number {
  return Number(payload.readBigUInt64BE());
}

function checksum(version: Uint8Array, payload: Uint8Array[]): Buffer {
  const hash = createHash('sha256').update(version);
  for (const piece of payload) hash.update(piece);
  return hash.digest();
}
