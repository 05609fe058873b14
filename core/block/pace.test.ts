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
    pace.record(peer, MiB, ms);
  }
  assert.is(order(pace, 'abcdef'), 'cdefba');
  for (let reads = 0; reads < 4; reads++) pace.record('b', MiB, 10);
  assert.is(order(pace, 'abcdef'), 'bcdefa');
});

test('when all peers are slow, none is, and patience grows', () => {
  const pace = new Pace();
  for (const peer of 'abc') pace.record(peer, MiB, 5000);
  assert.is(order(pace, 'abcd'), 'abcd');
  assert.ok(pace.patienceMs(MiB) > 5000);
});

test.run();
