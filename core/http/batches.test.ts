import { PassThrough, Readable } from 'node:stream';
import * as assert from 'uvu/assert';
import { collect, seededBytes } from '../content/testing/bytes.js';
import { rejects, suite, until } from '../testing/suite.js';
import { batchesOf } from './batches.js';

const test = suite('batches');
const PIECE = 65_536;

test('pieces are joined in order, and freed', async () => {
  const pieces = Array.from({ length: 50 }, (_, i) => seededBytes(PIECE, i));
  const whole = Buffer.concat(pieces);
  assert.ok(whole.equals(await collect(batchesOf(Readable.from(pieces)))));
  assert.ok(pieces.every(({ length }) => length === 0));
});

test('parts of a larger buffer are not freed', async () => {
  const whole = seededBytes(2 * PIECE);
  const parts = [whole.subarray(0, PIECE), whole.subarray(PIECE)];
  assert.ok((await collect(batchesOf(Readable.from(parts)))).equals(whole));
});

test('an empty body gives nothing', async () => {
  assert.is((await batchesOf(Readable.from([])).next()).done, true);
});

test('a consumer that waits holds the body back', async () => {
  let made = 0;
  const body = new Readable({
    read: () => void (made++, body.push(made < 200 ? Buffer.alloc(PIECE) : null)),
  });
  const batches = batchesOf(body);
  await batches.next();
  await until('the body is paused', () => body.isPaused());
  assert.ok(made * PIECE < 3 * 2 ** 20);
  await batches.return(undefined);
  await until('the rest is discarded', () => body.readableEnded);
});

test('a body that is cut off gives what came, and then fails', async () => {
  const body = new PassThrough();
  const batches = batchesOf(body);
  body.write('first');
  assert.is(`${(await batches.next()).value}`, 'first');
  body.write('second');
  body.destroy(new Error('cut off'));
  assert.is(`${(await batches.next()).value}`, 'second');
  await rejects(batches.next(), /cut off/);
});

test.run();
