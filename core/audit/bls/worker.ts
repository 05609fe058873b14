// A worker thread: tags shards in the order they came. threaded-tagger.ts starts it.
import { on } from 'node:events';
import { parentPort } from 'node:worker_threads';
import { Tagger } from './tagger.js';
import type { ShardToTag } from './threaded-tagger.js';

let last: { secret: Uint8Array; tagger: Tagger } | undefined;

for await (const [job] of on(parentPort!, 'message')) {
  const { secret, file, name, bytes } = job as ShardToTag;
  if (!last || Buffer.compare(last.secret, secret)) last = { secret, tagger: new Tagger(secret) };
  parentPort!.postMessage(await last.tagger.tag(file, name, bytes));
}
