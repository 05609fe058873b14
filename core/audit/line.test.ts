import { setTimeout as sleep } from 'node:timers/promises';
import * as assert from 'uvu/assert';
import { PeerError } from '../peer/errors.js';
import { rejects, suite } from '../testing/suite.js';
import { Line, MAX_TRIES } from './line.js';

const test = suite('line');
const answers = async () => 'proof';
const stalls = (signal) => sleep(600_000, undefined, { signal });
const fails = (reason) => () => Promise.reject(new PeerError('a', reason, 'as asked'));
const lineWith = (control, signal = new AbortController().signal) =>
  new Line({ control, firstWait: 1, signal });

/** Behaves as each of `calls` in turn, and then as the last. */
function inTurn(...calls) {
  const call = (signal) => calls[Math.min(call.count++, calls.length - 1)](signal);
  call.count = 0;
  return call;
}

const CASES = [
  ['a prompt peer', [answers], [answers], 'Answered'],
  ['a slow peer', [stalls, stalls, answers], [stalls], 'Answered'],
  ['a peer that restarts', [fails('Offline'), answers], [answers], 'Answered'],
  ['a frozen peer', [stalls], [stalls], 'TimedOut'],
  ['an overloaded peer', [fails('Busy')], [fails('Busy')], 'TimedOut'],
  ['a peer that was frozen for one of the tries', [stalls], [stalls, answers], 'TimedOut'],
  ['an offline peer', [fails('Offline')], [fails('Offline')], 'Offline'],
  ['a peer whose bucket is down', [stalls], [fails('BackendUnavailable')], 'Offline'],
  ['a wiped peer', [fails('WrongStore')], [fails('WrongStore')], 'Offline'],
  ['a stranger at the address', [fails('BadReply')], [fails('BadReply')], 'Offline'],
  ['a peer that answers with garbage', [fails('BadReply')], [answers], 'Garbled'],
  ['a peer without the shard', [fails('Missing')], [answers], 'Missing'],
  ['a peer that stalls on one question', [stalls], [answers], 'Stalled'],
  ['a peer that hangs up on one question', [fails('Offline')], [answers], 'Stalled'],
] as const;

for (const [peer, calls, controls, outcome] of CASES) {
  test(`${peer}: ${outcome}`, async () => {
    assert.is((await lineWith(inTurn(...controls)).ask(inTurn(...calls))).outcome, outcome);
  });
}

test('gives up after ten tries', async () => {
  const call = inTurn(stalls);
  await lineWith(answers).ask(call);
  assert.is(call.count, MAX_TRIES);
});

test('a frozen peer is asked nothing more until it answers the control', async () => {
  let frozen = true;
  const line = lineWith((signal) => (frozen ? stalls(signal) : answers()));
  await line.ask(stalls);
  const call = inTurn(answers);
  const outcomes = await Promise.all([line.ask(call), line.ask(call)]);
  assert.equal(outcomes, [{ outcome: 'TimedOut' }, { outcome: 'TimedOut' }]);
  assert.is(call.count, 0);
  frozen = false;
  assert.equal(await line.ask(call), { outcome: 'Answered', value: 'proof' });
});

test('our own stop or fault gives no verdict', async () => {
  const stop = new AbortController();
  const asking = lineWith(answers, stop.signal).ask(stalls);
  stop.abort(new Error('stopping'));
  await rejects(asking, /stopping/);
  await rejects(
    lineWith(answers).ask(() => Promise.reject(new Error('our bug'))),
    /our bug/,
  );
});

test.run();
