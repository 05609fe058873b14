import { setImmediate as tick } from 'node:timers/promises';
import fc from 'fast-check';
import * as assert from 'uvu/assert';
import { rejects, suite } from '../core/testing/suite.js';
import { Arena, PAGE_SIZE } from './arena.js';

const test = suite('arena');
const SIZE = 10 * PAGE_SIZE;

test('borrowers never overlap, and are served in order', async () => {
  const loans = fc.array(fc.record({ size: fc.nat(SIZE), turns: fc.nat(3), fails: fc.boolean() }), {
    maxLength: 30,
  });
  const property = fc.asyncProperty(loans, async (loans) => {
    const arena = new Arena(SIZE, 30);
    const served: number[] = [];
    let overlapped = false;
    let misaligned = false;
    const borrowing = loans.map(({ size, turns, fails }, i) =>
      arena.borrow(size, async (buffer) => {
        served.push(i);
        misaligned ||= buffer.byteOffset % PAGE_SIZE > 0;
        buffer.fill(i);
        for (let turn = 0; turn < turns; turn++) await tick();
        overlapped ||= !buffer.equals(Buffer.alloc(size, i));
        if (fails) throw new Error('failed');
      }),
    );
    await Promise.allSettled(borrowing);
    assert.not(overlapped);
    assert.not(misaligned);
    assert.equal(served, [...loans.keys()]);
    await arena.borrow(SIZE, async () => {});
  });
  await fc.assert(property, { seed: 1 });
});

test('turns callers away when the queue is full', async () => {
  const arena = new Arena(10, 1);
  const [holder, waiter, excess] = [1, 2, 3].map(() => arena.borrow(10, () => tick()));
  await rejects(excess, /^Busy/);
  await Promise.all([holder, waiter]);
});

test.run();
