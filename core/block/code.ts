// What a Code means. None of it needs the file key, so an auditor can use all of it.
import { createCipheriv } from 'node:crypto';
import { RingvaultError } from '../errors.js';
import { derive } from './derive.js';
import { identity, inverse, multiply, type Matrix } from './field.js';
import { MAX_DATA_SHARDS, MAX_PARITY_SHARDS, widthOf, type Code } from './stripe.js';

const AES_BLOCK = 16;

export function checkCode({ dataShards, parityShards }: Code): void {
  const within = (n: number, min: number, max: number) =>
    Number.isInteger(n) && n >= min && n <= max;
  if (within(dataShards, 1, MAX_DATA_SHARDS) && within(parityShards, 0, MAX_PARITY_SHARDS)) return;
  throw new RingvaultError(
    'Invalid',
    `${dataShards}+${parityShards} is not a code; use 1 to ${MAX_DATA_SHARDS} data shards ` +
      `and 0 to ${MAX_PARITY_SHARDS} parity shards`,
  );
}

/** How many different shards a block has. */
export function shardCount(code: Code): number {
  return code.dataShards === 1 ? 1 : widthOf(code);
}

/**
 * Row i gives parity shard i, before blinding, from the data shards. It is a Cauchy matrix with
 * scaled rows and columns, so every square part of it is invertible: any `dataShards` shards do.
 */
export function parityMatrix(code: Code): Matrix {
  const { dataShards, parityShards } = code;
  const { points, scales } = cauchyParameters(code);
  return Array.from({ length: parityShards }, (_, i) =>
    Uint8Array.from({ length: dataShards }, (_, j) => {
      if (dataShards === 1) return 1;
      const scale = multiply(scales[dataShards + i]!, scales[j]!);
      return multiply(scale, inverse(points[dataShards + i]! ^ points[j]!));
    }),
  );
}

/** One distinct point and one non-zero scale for each column. */
function cauchyParameters(code: Code): { points: number[]; scales: number[] } {
  const columns = Array.from({ length: widthOf(code) }, (_, column) => column);
  if (!code.blindingKey) return { points: columns, scales: columns.map(() => 1) };
  const secret = derive(code.blindingKey, `matrix/${label(code)}`, 256);
  return {
    points: [...new Set(secret.subarray(0, 128))],
    scales: [...secret.subarray(128)].filter((scale) => scale !== 0),
  };
}

/** The rows that give these columns, before blinding, from the data shards. */
export function generatorRows(code: Code, columns: number[]): Matrix {
  const rows = [...identity(code.dataShards), ...parityMatrix(code)];
  return columns.map((column) => rows[column]!);
}

export function isBlinded(code: Code, column: number): boolean {
  return code.blindingKey !== undefined && code.dataShards > 1 && column >= code.dataShards;
}

/** Names one shard of a block. */
export interface ShardPosition {
  digest: string;
  column: number;
}

/** XORs successive pieces of a blinded shard, from `offset` on, with its stream. */
export function blinder(
  code: Code,
  { digest, column }: ShardPosition,
  offset = 0,
): (piece: Uint8Array) => Uint8Array {
  const key = derive(code.blindingKey!, `blinding/${label(code)}/${digest}/${column}`);
  const counter = Buffer.alloc(AES_BLOCK);
  counter.writeUInt32BE(Math.floor(offset / AES_BLOCK), AES_BLOCK - 4);
  const cipher = createCipheriv('aes-256-ctr', key, counter);
  cipher.update(new Uint8Array(offset % AES_BLOCK));
  return (piece) => cipher.update(piece);
}

/** What was XORed into a shard at `offset`: zeros, if that column is not blinded. */
export function blindingStream(
  code: Code,
  shard: ShardPosition,
  offset: number,
  length: number,
): Uint8Array {
  const zeros = new Uint8Array(length);
  return isBlinded(code, shard.column) ? blinder(code, shard, offset)(zeros) : zeros;
}

function label(code: Code): string {
  return `${code.dataShards}+${code.parityShards}`;
}
