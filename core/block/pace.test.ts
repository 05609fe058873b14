import * as assert from 'uvu/assert';
import { suite } from '../testing/suite.js';
import { Pace } from './pace.js';

const test = suite('pace');
const MiB = 2 ** 20;

function order(pace: Pace, peers: string): string {
  const sources = pace.slowLast([...peers].map((peer) => ({ peer })));
  return sources.map(({ peer }) => peer).join('');
}

test('slow peers go last, and come back when they speed up', () => {
  const pace = new Pace();
  for (const [peer, ms] of Object.entries({ a: 900, b: 200, c: 14, d: 10, e: 12 })) {
    pace.noteRead(peer, MiB, ms);
  }
  assert.is(order(pace, 'abcdef'), 'cdefba');
  for (let reads = 0; reads < 4; reads++) pace.noteRead('b', MiB, 10);
  assert.is(order(pace, 'abcdef'), 'bcdefa');
});

test('when all peers are slow, none is, and patience grows', () => {
  const pace = new Pace();
  for (const peer of 'abc') pace.noteRead(peer, MiB, 5000);
  assert.is(order(pace, 'abcd'), 'abcd');
  assert.ok(pace.patienceMs(MiB) > 5000);
});

test('a peer that was given up goes last until it ends a read', () => {
  const pace = new Pace();
  for (const peer of 'abc') pace.noteRead(peer, MiB, 100);
  pace.noteGivenUp('a', MiB, 110);
  assert.is(order(pace, 'abc'), 'bca');
  pace.noteRead('a', MiB, 100);
  assert.is(order(pace, 'abc'), 'abc');
});

test('a read is not given up for a rival that is as far away', () => {
  const pace = new Pace();
  for (const [peer, ms] of Object.entries({ a: 2, b: 2, far: 400 })) pace.noteRead(peer, MiB, ms);
  assert.ok(pace.patienceMs(MiB, 'a') < 400);
  assert.ok(pace.patienceMs(MiB, 'far') > 400);
});

test('two slow peers are each waited for longer than the other was', () => {
  const pace = new Pace();
  for (const peer of 'abc') pace.noteRead(peer, MiB, 2);
  const first = pace.patienceMs(MiB, 'y');
  pace.noteGivenUp('x', MiB, first);
  assert.ok(pace.patienceMs(MiB, 'x') > 2 * first);
});

test.run();
