import { availableParallelism } from 'node:os';
import { Worker, type WorkerOptions } from 'node:worker_threads';
import { MAX_WORKERS } from './arena.js';
import { perform, type Job, type JobInput, type JobName, type JobResult } from './jobs.js';
import { mainKernel } from './kernel.js';

/** Shards smaller than this are done in about the time that a hand-over would take. */
const MIN_WORKER_SHARD_SIZE = 64 * 1024;

/** A worker that starts with its first job, and keeps the process alive only while it has one. */
class Thread {
  readonly waiting: { resolve(result: unknown): void; reject(error: Error): void }[] = [];
  #worker: Worker | undefined;

  constructor(readonly number: number) {}

  run(job: Job): Promise<unknown> {
    const worker = (this.#worker ??= this.#start());
    return new Promise((resolve, reject) => {
      worker.postMessage(job);
      worker.ref();
      this.waiting.push({ resolve, reject });
    });
  }

  #start(): Worker {
    const worker = spawn({ workerData: { memory: mainKernel().memory, thread: this.number } });
    let cause: unknown;
    worker.on('message', (result) => {
      this.waiting.shift()!.resolve(result);
      if (this.waiting.length === 0) worker.unref();
    });
    worker.on('error', (error) => (cause = error));
    // Only now is it certain that the thread has let go of its jobs' slots.
    worker.on('exit', () => {
      this.#worker = undefined;
      const error = new Error(`a block worker stopped: ${String(cause)}`, { cause });
      for (const job of this.waiting.splice(0)) job.reject(error);
    });
    return worker;
  }
}

function spawn(options: WorkerOptions): Worker {
  if (!import.meta.url.endsWith('.ts')) {
    return new Worker(new URL('block-worker.js', import.meta.url), options);
  }
  // Run from source. A worker does not inherit the TypeScript loader.
  const [loader, entry] = ['tsx/esm/api', './worker.ts'].map((specifier) =>
    JSON.stringify(import.meta.resolve(specifier)),
  );
  const script = `import(${loader}).then((tsx) => (tsx.register(), import(${entry})))`;
  return new Worker(script, { ...options, eval: true, execArgv: [] });
}

const threads = Array.from(
  { length: Math.min(availableParallelism(), MAX_WORKERS) },
  (_, index) => new Thread(index + 1),
);

/** Runs a job on the least busy worker, or right here if it is small. */
export async function run<Name extends JobName>(
  name: Name,
  input: JobInput<Name>,
): Promise<JobResult<Name>> {
  if (input.shardSize < MIN_WORKER_SHARD_SIZE) return perform(mainKernel(), { name, input });
  const idlest = threads.reduce((a, b) => (b.waiting.length < a.waiting.length ? b : a));
  return (await idlest.run({ name, input })) as JobResult<Name>;
}
