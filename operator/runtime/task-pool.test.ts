import { once } from 'node:events';
import * as assert from 'uvu/assert';
import { suite, until } from '../../core/testing/suite.js';
import { TaskPool } from './task-pool.js';
import { WorkQueue } from './work-queue.js';

const test = suite('queues');

function poolFor({ defer }, settled = () => {}) {
  const stop = new AbortController();
  defer(() => stop.abort());
  return new TaskPool({ concurrency: 1, maxBackoffMs: 3_600_000, signal: stop.signal, settled });
}

test('the most urgent job runs first, and takes the place of a routine one', async (t) => {
  const pool = poolFor(t);
  const log = [];
  pool.want('move', { run: (signal) => (log.push('move'), once(signal, 'abort')) });
  await until('the move runs', () => log.length);
  for (const urgency of [1, -1, 0])
    pool.want(`${urgency}`, { urgency, run: async () => void log.push(urgency) });
  await until('all have run', () => log.length === 4);
  assert.equal(log, ['move', -1, 0, 1]);
});

test('a failure is remembered until the goal changes, which also stops a running job', async (t) => {
  const pool = poolFor(t);
  pool.want('file', { goal: 'a', run: () => Promise.reject(new Error('refused')) });
  assert.is((await until('it fails', () => pool.errorOf('file'))).message, 'refused');

  let running;
  pool.want('file', { goal: 'b', run: (signal) => once((running = signal), 'abort') });
  assert.is(pool.errorOf('file'), undefined);
  await until('it runs', () => running);
  pool.want('file', { goal: 'c', run: async () => {} });
  assert.ok(running.aborted);
});

test('a key is never reconciled twice at once, and additions meanwhile make one more pass', async () => {
  const passes = [];
  const queue = new WorkQueue(
    4,
    new AbortController().signal,
    (key) => new Promise((end) => passes.push({ key, end })),
  );
  queue.add('a');
  await until('a pass starts', () => passes.length);
  for (const key of 'aaab') queue.add(key);
  await until('b starts', () => passes.length === 2);
  passes[0].end();
  await until('a runs again', () => passes.length === 3);
  passes.forEach(({ end }) => end());
  await queue.idle();
  assert.equal(
    passes.map(({ key }) => key),
    ['a', 'b', 'a'],
  );
});

test.run();
