// A worker thread: answers jobs in the order they came. workers.ts starts it.
import { parentPort, workerData } from 'node:worker_threads';
import { perform, type Job } from './jobs.js';
import { Kernel } from './kernel.js';

const { memory, thread } = workerData as { memory: WebAssembly.Memory; thread: number };
const kernel = new Kernel(memory, thread);

parentPort!.on('message', (job: Job) => parentPort!.postMessage(perform(kernel, job)));
