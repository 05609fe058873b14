import { threadsFor } from '../../threads.js';
import { Tagger } from './tagger.js';

/** A store of small files never starts the threads, each of which holds a copy of the curve. */
const MIN_THREAD_SHARD_SIZE = 64 * 1024;

const onThread = threadsFor({
  name: 'tag',
  source: new URL('worker.ts', import.meta.url),
  maxThreads: 2,
});

export interface ShardToTag {
  secret: Uint8Array;
  file: string;
  name: string;
  bytes: Uint8Array;
}

/** Keeps the main thread free. A shard in the arena is shared with the worker, and not copied. */
export class ThreadedTagger extends Tagger {
  readonly #secret: Uint8Array;

  constructor(secret: Uint8Array) {
    super(secret);
    // A view would be sent with all of the buffer that it lies in.
    this.#secret = Uint8Array.from(secret);
  }

  override async tag(file: string, name: string, bytes: Uint8Array): Promise<Uint8Array> {
    if (bytes.length < MIN_THREAD_SHARD_SIZE) return super.tag(file, name, bytes);
    const job: ShardToTag = { secret: this.#secret, file, name, bytes };
    return (await onThread(job)) as Uint8Array;
  }
}
