// The work on a block that is worth a thread. Each job runs in place, in the arena.
import { shardName } from '../shard/merkle.js';
import { decrypt, encrypt, TAG_SIZE } from './cipher.js';
import { decode, encode, undoDecode, type Layout } from './erasure.js';
import { SHARD_ALIGNMENT, type Kernel } from './kernel.js';
import type { Code, Entry } from './stripe.js';

export function shardSizeOf(code: Code, bytes: number): number {
  if (code.dataShards === 1) return bytes + TAG_SIZE;
  return Math.ceil((bytes + TAG_SIZE) / code.dataShards / SHARD_ALIGNMENT) * SHARD_ALIGNMENT;
}

interface Plaintext {
  key: Uint8Array;
  bytes: number;
}

/** Plaintext to named shards. */
function seal(kernel: Kernel, job: Omit<Layout, 'digest'> & Plaintext): Entry {
  const { key, code, bytes, places, shardSize } = job;
  const digest = encrypt(key, dataOf(kernel, job), bytes);
  encode(kernel, { ...job, digest }, [...places.keys()].slice(code.dataShards));
  const shards = places.map((address) => name(kernel, { address, shardSize }));
  return { height: 0, blocks: 1, bytes, shardSize, digest, shards };
}

/** Unchecked shards to checked plaintext. Leaves them as they were if it returns false. */
function open(kernel: Kernel, job: Layout & Plaintext & { held: number[] }): boolean {
  decode(kernel, job, job.held);
  if (decrypt(job.key, job.digest, dataOf(kernel, job), job.bytes)) return true;
  undoDecode(kernel, job, job.held);
  return false;
}

/** Any sufficient shards to the wanted ones. Returns the names of those. */
function rebuild(kernel: Kernel, job: Layout & { held: number[]; wanted: number[] }): string[] {
  const { code, places, shardSize, held, wanted } = job;
  decode(kernel, job, held);
  encode(
    kernel,
    job,
    wanted.filter((column) => column >= code.dataShards),
  );
  return wanted.map((column) => name(kernel, { address: places[column]!, shardSize }));
}

function name(kernel: Kernel, job: { address: number; shardSize: number }): string {
  return shardName(kernel.view(job.address, job.shardSize));
}

function dataOf(kernel: Kernel, { code, places, shardSize }: Omit<Layout, 'digest'>): Buffer {
  return kernel.view(places[0]!, code.dataShards * shardSize);
}

const JOBS = { seal, open, rebuild, name };

export type JobName = keyof typeof JOBS;
export type JobInput<Name extends JobName> = Parameters<(typeof JOBS)[Name]>[1];
export type JobResult<Name extends JobName> = ReturnType<(typeof JOBS)[Name]>;

export interface Job<Name extends JobName = JobName> {
  name: Name;
  input: JobInput<Name>;
}

export function perform<Name extends JobName>(kernel: Kernel, job: Job<Name>): JobResult<Name> {
  return JOBS[job.name](kernel, job.input as never) as JobResult<Name>;
}
