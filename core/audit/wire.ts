// Questions are versioned JSON. Answers are bytes, of a size that the question fixes.
import { z } from 'zod';
import { RingvaultError, hasReason } from '../errors.js';
import type { StoredShard } from '../shard/format.js';
import { MAX_SHARD_SIZE } from '../shard/merkle.js';

const QUESTION_VERSION = 1;
const PRESENT = 1;
const versioned = z.object({ version: z.literal(QUESTION_VERSION) });

export const hex = (bytes: number): z.ZodString =>
  z.string().regex(new RegExp(`^[0-9a-f]{${2 * bytes}}$`));
export const fileId = hex(16);
export const shardFields = { name: hex(32), size: z.int().min(0).max(MAX_SHARD_SIZE) };

export type OpenShard = (file: string, name: string) => Promise<StoredShard | undefined>;
export type Prover = (body: Uint8Array, openShard: OpenShard) => Promise<Uint8Array>;

export function encodeQuestion<Question extends object>(question: Question): Uint8Array {
  return Buffer.from(JSON.stringify({ version: QUESTION_VERSION, ...question }));
}

export function decodeQuestion<Question>(schema: z.ZodType<Question>, body: Uint8Array): Question {
  let json: unknown;
  try {
    json = JSON.parse(new TextDecoder().decode(body));
  } catch {
    throw new RingvaultError('Invalid', 'the challenge is not JSON');
  }
  if (!versioned.safeParse(json).success) {
    throw new RingvaultError(
      'Invalid',
      `the challenge is not in format ${QUESTION_VERSION}; upgrade the agent to the auditor's version`,
    );
  }
  const { data, error } = schema.safeParse(json);
  if (!error) return data;
  const { path, message } = error.issues[0]!;
  throw new RingvaultError(
    'Invalid',
    `the challenge is malformed at ${path.join('.')}: ${message}`,
  );
}

/** Runs `use` on a shard, unless the shard is absent, unreadable or of another size. */
export async function withStored<Result>(
  openShard: OpenShard,
  file: string,
  { name, size }: { name: string; size: number },
  use: (stored: StoredShard) => Promise<Result>,
): Promise<Result | undefined> {
  let stored: StoredShard | undefined;
  try {
    stored = await openShard(file, name);
    return stored?.length === size ? await use(stored) : undefined;
  } catch (error) {
    if (hasReason(error, 'Missing', 'Damaged')) return undefined;
    throw error;
  } finally {
    await stored?.close?.();
  }
}

export async function readExactly(
  stored: StoredShard,
  offset: number,
  length: number,
): Promise<Uint8Array> {
  const bytes = length ? await stored.read(offset, length) : new Uint8Array();
  if (bytes.length !== length) throw new RingvaultError('Damaged', 'the shard is cut short');
  return bytes;
}

/**
 * One slot for each size: a byte that says whether the peer had the shard, then that many bytes.
 * A value comes in pieces, and is left out unless they add up to its size.
 */
export function encodeSlots(sizes: number[], values: (Uint8Array[] | undefined)[]): Uint8Array {
  return Buffer.concat(
    sizes.flatMap((size, i) => {
      const fits = values[i]?.reduce((total, piece) => total + piece.length, 0) === size;
      return fits ? [Uint8Array.of(PRESENT), ...values[i]!] : [new Uint8Array(1 + size)];
    }),
  );
}

export function answerSize(sizes: number[]): number {
  return sizes.reduce((total, size) => total + 1 + size, 0);
}

/** An answer of the wrong length has nothing in any slot. */
export function decodeSlots(sizes: number[], answer: Uint8Array): (Uint8Array | undefined)[] {
  const fits = answer.length === answerSize(sizes);
  let end = 0;
  return sizes.map((size) => {
    const slot = answer.subarray(end, (end += 1 + size));
    return fits && slot[0] === PRESENT ? slot.subarray(1) : undefined;
  });
}
