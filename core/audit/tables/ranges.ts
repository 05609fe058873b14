// The question that HashChallenge and ParityToken share: one salted digest for each shard, over
// some ranges of its bytes.
import { z } from 'zod';
import { SAMPLES_PER_CHALLENGE, shardsOf } from '../scheme.js';
import type { Request, SchemeName, ShardRef } from '../scheme.js';
import * as wire from '../wire.js';

export const DIGEST_SIZE = 16;
const READ_SIZE = 1024 * 1024;

export type Range = [offset: number, length: number];

export interface Digest {
  /** Only the last piece of a range may have a length that is no multiple of 16. */
  update(bytes: Uint8Array): void;
  finish(): Uint8Array;
}

/** Does the work that depends on the salt alone, and gives a way to start digests. */
export type Digester = (salt: Uint8Array) => () => Digest;

export interface Part {
  shard: ShardRef;
  ranges: Range[];
}

const part = z
  .object({
    ...wire.shardFields,
    ranges: z.array(z.tuple([z.int().min(0), z.int().min(0)])).min(1),
  })
  .refine(
    ({ size, ranges }) => ranges.every(([offset, length]) => offset + length <= size),
    'a range lies outside the shard',
  );
const question = z.object({
  file: wire.fileId,
  salt: wire.hex(32),
  shards: z
    .array(part)
    .min(1)
    .refine(
      (shards) => shards.flatMap(({ ranges }) => ranges).length <= SAMPLES_PER_CHALLENGE,
      `there are more than ${SAMPLES_PER_CHALLENGE} ranges`,
    ),
});

export function askRanges(
  { scheme, file, salt }: { scheme: SchemeName; file: string; salt: Uint8Array },
  peer: string,
  parts: Part[],
): Request {
  const shards = parts.map(({ shard: { name, size }, ranges }) => ({ name, size, ranges }));
  return {
    peer,
    scheme,
    body: wire.encodeQuestion({ file, salt: Buffer.from(salt).toString('hex'), shards }),
    maxBytes: wire.answerSize(parts.map(() => DIGEST_SIZE)),
    subjects: [{ file, shards: shardsOf(parts) }],
  };
}

export async function proveRanges(
  digester: Digester,
  body: Uint8Array,
  openShard: wire.OpenShard,
): Promise<Uint8Array> {
  const { file, salt, shards } = wire.decodeQuestion(question, body);
  const start = digester(Buffer.from(salt, 'hex'));
  const digests: (Uint8Array[] | undefined)[] = [];
  for (const shard of shards) {
    const value = await wire.withStored(openShard, file, shard, async (stored) => {
      const digest = start();
      for (const [offset, length] of shard.ranges) {
        for (let done = 0; done < length; done += READ_SIZE) {
          const size = Math.min(READ_SIZE, length - done);
          digest.update(await wire.readExactly(stored, offset + done, size));
        }
      }
      return [digest.finish()];
    });
    digests.push(value);
  }
  return wire.encodeSlots(
    shards.map(() => DIGEST_SIZE),
    digests,
  );
}

/** The digest that the peer gave for each part, if any. */
export function digestsIn(parts: Part[], answer: Uint8Array): (Uint8Array | undefined)[] {
  return wire.decodeSlots(
    parts.map(() => DIGEST_SIZE),
    answer,
  );
}

/** Each peer's own parts. Those that nobody answers for are left out. */
export function byHolder<Each extends Part>(
  parts: Each[],
  holderOf: (shard: ShardRef) => string | undefined,
): Map<string, Each[]> {
  const held = new Map<string, Each[]>();
  for (const each of parts) {
    const peer = holderOf(each.shard);
    if (peer !== undefined) held.set(peer, [...(held.get(peer) ?? []), each]);
  }
  return held;
}
