import { once } from 'node:events';
import * as assert from 'uvu/assert';
import { ResourceFolder } from '../../cli/local/resource-folder.js';
import { createLogger } from '../../core/log.js';
import { rejects, suite, until } from '../../core/testing/suite.js';
import { Lease } from '../../crds/built-in.js';
import { whileLeading } from './leader.js';

const test = suite('leader election');
const log = createLogger('test', 'silent');
const PATIENT = { leaseMs: 600_000, deadlineMs: 500_000, retryMs: 50 };

async function election(context, timing) {
  const client = await ResourceFolder.open(context.tempDir());
  const lease = { namespace: 'system', name: 'lease' };
  const history = [];
  const stand = (identity) => {
    const stop = new AbortController();
    const candidate = { cutOff: false, stop: () => stop.abort() };
    const link = {
      get: (...args) => (candidate.cutOff ? new Promise(() => {}) : client.get(...args)),
      create: (...args) => client.create(...args),
      replace: (...args) => client.replace(...args),
    };
    const work = async (signal) => {
      history.push(`${identity} leads`);
      await once(signal, 'abort');
      history.push(`${identity} stops`);
    };
    candidate.done = whileLeading(
      { client: link, lease, identity, log, timing },
      stop.signal,
      work,
    );
    candidate.done.catch(() => {});
    context.defer(() => (stop.abort(), candidate.done.catch(() => {})));
    return candidate;
  };
  const leads = (name) => until(`${name} leads`, () => history.includes(`${name} leads`));
  return { client, lease, history, stand, leads };
}

test('one of several leads, and hands over on shutdown without waiting out the Lease', async (context) => {
  const { history, stand } = await election(context, PATIENT);
  const candidates = { a: stand('a'), b: stand('b'), c: stand('c') };
  await until('one leads', () => history.length > 0);
  const [first] = history[0];
  candidates[first].stop();
  await until('another leads', () => history.length > 2);
  assert.equal(history.slice(0, 2), [`${first} leads`, `${first} stops`]);
  assert.is(history.length, 3);
});

test('a leader whose requests hang stops before another starts', async (context) => {
  const timing = { leaseMs: 2_000, deadlineMs: 1_000, retryMs: 50 };
  const { history, stand, leads } = await election(context, timing);
  const a = stand('a');
  await leads('a');
  stand('b');
  a.cutOff = true;
  await rejects(a.done, /^LostLease: .*renewed/);
  await leads('b');
  assert.equal(history, ['a leads', 'a stops', 'b leads']);
});

test('a leader stops when the Lease names another', async (context) => {
  const { client, lease, stand, leads } = await election(context, PATIENT);
  const a = stand('a');
  await leads('a');
  await client.patch(Lease, lease, { spec: { holderIdentity: 'b' } });
  await rejects(a.done, /^LostLease: .*b holds/);
});

test.run();
