// A few worker threads that run one program, which answers its jobs in the order they came.
import { availableParallelism } from 'node:os';
import { Worker, type WorkerOptions } from 'node:worker_threads';

export interface Program {
  /** It is bundled as `<name>-worker.js`; see scripts/bundle.ts. */
  name: string;
  source: URL;
  maxThreads: number;
  /** The `workerData` of a thread. They are numbered from 1. */
  dataFor?(thread: number): unknown;
}

/** Gives a function that runs a job on the least busy thread. */
export function threadsFor(program: Program): (job: unknown) => Promise<unknown> {
  const threads = Array.from(
    { length: Math.min(availableParallelism(), program.maxThreads) },
    (_, index) => new Thread(program, index + 1),
  );
  return (job) => threads.reduce((a, b) => (b.waiting.length < a.waiting.length ? b : a)).run(job);
}

/** A worker that starts with its first job, and keeps the process alive only while it has one. */
class Thread {
  readonly waiting: { resolve(result: unknown): void; reject(error: Error): void }[] = [];
  #worker: Worker | undefined;

  constructor(
    readonly program: Program,
    readonly number: number,
  ) {}

  run(job: unknown): Promise<unknown> {
    const worker = (this.#worker ??= this.#start());
    return new Promise((resolve, reject) => {
      worker.postMessage(job);
      worker.ref();
      this.waiting.push({ resolve, reject });
    });
  }

  #start(): Worker {
    const { program } = this;
    const worker = spawn(program, { workerData: program.dataFor?.(this.number) });
    let cause: unknown;
    worker.on('message', (result) => {
      this.waiting.shift()!.resolve(result);
      if (this.waiting.length === 0) worker.unref();
    });
    worker.on('error', (error) => (cause = error));
    // Only now is it certain that the thread has let go of the memory that its jobs lent it.
    worker.on('exit', () => {
      this.#worker = undefined;
      const error = new Error(`a ${program.name} worker stopped: ${String(cause)}`, { cause });
      for (const job of this.waiting.splice(0)) job.reject(error);
    });
    return worker;
  }
}

function spawn({ name, source }: Program, options: WorkerOptions): Worker {
  if (!import.meta.url.endsWith('.ts')) {
    return new Worker(new URL(`${name}-worker.js`, import.meta.url), options);
  }
  // Run from source. A worker does not inherit the TypeScript loader.
  const [loader, entry] = [import.meta.resolve('tsx/esm/api'), source.href].map((url) =>
    JSON.stringify(url),
  );
  const script = `import(${loader}).then((tsx) => (tsx.register(), import(${entry})))`;
  return new Worker(script, { ...options, eval: true, execArgv: [] });
}
