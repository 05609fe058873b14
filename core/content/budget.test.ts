// The pool under clients and peers that fail, stall or give up.
import { once, setMaxListeners } from 'node:events';
import * as assert from 'uvu/assert';
import { MAX_TRANSFERS, poolUsage } from '../block/pool.js';
import { rejects, suite, until } from '../testing/suite.js';
import { contentChunks, readContent } from './read.js';
import { collect, inPieces, seededBytes } from './testing/bytes.js';
import { assertPoolIdle, assertSameBytes, setup } from './testing/setup.js';
import { writeContent } from './write.js';

const test = suite('memory budget');
const bytes = seededBytes(20_000);

async function* stalling(): AsyncGenerator<Uint8Array> {
  yield bytes.subarray(0, 2100);
  await new Promise(() => {});
}

test('more re-codings than there are lanes all finish', async () => {
  const from = setup();
  const content = { root: await from.write(bytes), code: from.code };
  setMaxListeners(0, from.stop.signal);
  const recode = async () => {
    const to = setup({ dataShards: 3, parityShards: 1 });
    const { root } = await writeContent(contentChunks(content, from.options), to.options);
    assertSameBytes(await to.read(root), bytes);
  };
  await Promise.all(Array.from({ length: 3 * MAX_TRANSFERS }, recode));
  assertPoolIdle();
});

test('stalled clients hold up nobody, and aborting them frees all, queued or not', async () => {
  const stalled = setup();
  setMaxListeners(0, stalled.stop.signal);
  const stall = (count: number) =>
    Array.from({ length: count }, () =>
      rejects(writeContent(stalling(), stalled.options), /gave up/),
    );
  const writes = stall(MAX_TRANSFERS - 1);
  const { write, options, code, read } = setup();
  const content = { root: await write(bytes), code };
  const copy = await writeContent(contentChunks(content, options), options);
  assertSameBytes(await read(copy.root), bytes);

  writes.push(...stall(5));
  await until('the writers are full', () => poolUsage().lanes === MAX_TRANSFERS);
  assertSameBytes(await read(copy.root), bytes);
  stalled.stop.abort(new Error('gave up'));
  await Promise.all(writes);
  assertPoolIdle();
});

test('a reader that pauses gives its read-ahead back, and can go on', async () => {
  const { write, options, code } = setup();
  const chunks = contentChunks({ root: await write(bytes), code }, options);
  const { value: first } = await chunks.next();
  assert.ok(poolUsage().slots > 4);
  await until('only the lent block is held', () => poolUsage().slots === 1);
  await write(seededBytes(20_000, 'other'));
  assertSameBytes(Buffer.concat([Buffer.from(first), await collect(chunks)]), bytes);
  assertPoolIdle();
});

test('a failed put ends the write, even while its source is stalled', async () => {
  const { options } = setup();
  let puts = 0;
  const put = async (_entry, _shards, signal) => {
    if (++puts === 2) throw new Error('disk full');
    await once(signal, 'abort');
  };
  await rejects(writeContent(stalling(), { ...options, writer: { put } }), /disk full/);
  assertPoolIdle();
});

test('whichever put fails, a re-coding closes its source and frees all', async () => {
  const { write, options, code, stripes } = setup();
  const content = { root: await write(bytes), code };
  for (let failing = 0; failing < stripes.puts.length; failing++) {
    let puts = 0;
    const put = async () => assert.is.not(puts++, failing, 'refused');
    const source = contentChunks(content, options);
    await rejects(writeContent(source, { ...options, writer: { put } }), /refused/);
    await until('the source has closed', () => poolUsage().lanes === 0);
    assertPoolIdle();
  }
});

test('a failing source or sink frees all', async () => {
  const { write, options, code } = setup();
  async function* cutShort() {
    yield* inPieces(bytes);
    throw new Error('cut short');
  }
  await rejects(writeContent(cutShort(), options), /cut short/);
  const sink = () => Promise.reject(new Error('hung up'));
  await rejects(readContent({ root: await write(bytes), code }, options, sink), /hung up/);
  assertPoolIdle();
});

test('an abort ends a read from stalled peers', async () => {
  const { write, read, stripes, stop } = setup();
  const root = await write(bytes.subarray(0, 200));
  for (const column of stripes.columns.keys()) stripes.stalled.add(column);
  const reading = rejects(read(root), /gave up/);
  await until('the peers have been asked', () => stripes.reads.length >= 4);
  stop.abort(new Error('gave up'));
  await reading;
  await rejects(read(root), /gave up/);
  assertPoolIdle();
});

test.run();
