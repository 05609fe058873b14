import { threadsFor } from '../threads.js';
import { MAX_WORKERS } from './arena.js';
import { perform, type JobInput, type JobName, type JobResult } from './jobs.js';
import { mainKernel } from './kernel.js';

/** Shards smaller than this are done in about the time that a hand-over would take. */
const MIN_WORKER_SHARD_SIZE = 64 * 1024;

const onThread = threadsFor({
  name: 'block',
  source: new URL('worker.ts', import.meta.url),
  maxThreads: MAX_WORKERS,
  dataFor: (thread) => ({ memory: mainKernel().memory, thread }),
});

/** Runs a job on the least busy worker, or right here if it is small. */
export async function run<Name extends JobName>(
  name: Name,
  input: JobInput<Name>,
): Promise<JobResult<Name>> {
  if (input.shardSize < MIN_WORKER_SHARD_SIZE) return perform(mainKernel(), { name, input });
  return (await onThread({ name, input })) as JobResult<Name>;
}
