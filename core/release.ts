// Node's ciphers and sockets hand over every piece in a new buffer. Left to the garbage collector,
// those cost page faults, and a collection of the whole heap for every few dozen MiB.
import { MessageChannel } from 'node:worker_threads';

// What is transferred to a closed port is freed at once.
const { port1: drain } = new MessageChannel();
drain.close();

/** Anything smaller may lie in Buffer's shared pool, and is not worth the call. */
const MIN_SIZE = 16 * 1024;

/** Frees a piece that nobody will look at again. A part of a larger buffer is left alone. */
export function release({ buffer, length }: Uint8Array): void {
  if (length >= MIN_SIZE && length === buffer.byteLength && buffer instanceof ArrayBuffer)
    drain.postMessage(null, [buffer]);
}
