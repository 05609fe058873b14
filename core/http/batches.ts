import { finished, type Readable } from 'node:stream';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { release } from '../release.js';

const BATCH_SIZE = 1024 * 1024;

/**
 * An HTTP body, in batches of all that has arrived, each valid until the next is asked for. A
 * socket gives 64 KiB at a time, and to pass each piece along costs as much as to hash it.
 * A body that is cut off gives what came, and then throws. If given up, the rest is discarded.
 */
export async function* batchesOf(body: Readable): AsyncGenerator<Uint8Array> {
  const pieces: Buffer[] = [];
  let size = 0;
  let end: { error?: Error | null } | undefined;
  let wake = (): void => {};
  const take = (piece: Buffer): void => {
    pieces.push(piece);
    if ((size += piece.length) >= BATCH_SIZE) body.pause();
    wake();
  };
  const stopWatching = finished(body, (error) => {
    end = { error };
    wake();
  });
  body.on('data', take);

  try {
    for (let batch = Buffer.alloc(0); pieces.length > 0 || !end;) {
      if (pieces.length === 0) await new Promise<void>((resolve) => (wake = resolve));
      // One turn of the event loop reads all that the socket has.
      await nextTurn();
      if (batch.length < size) batch = Buffer.allocUnsafeSlow(2 * size);
      let length = 0;
      for (const piece of pieces.splice(0)) {
        length += piece.copy(batch, length);
        release(piece);
      }
      size = 0;
      body.resume();
      if (length > 0) yield batch.subarray(0, length);
    }
    if (end.error) throw end.error;
  } finally {
    stopWatching();
    body.off('data', take).resume();
  }
}
