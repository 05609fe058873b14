import { readFileSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import * as assert from 'uvu/assert';
import { rejects, suite, until } from '../../core/testing/suite.js';
import { loadKubeConfig } from './kube-config.js';
import { ApiServer } from './kube-server.js';
import { KubeClient } from './kube.js';
import { mockApi, testCertificate } from './testing/mock-api.js';

const test = suite('Kubernetes client');
const THING = { apiVersion: 'example.com/v1', kind: 'Thing', plural: 'things', namespaced: true };
const REF = { name: 'a', namespace: 'team' };
const thing = (name, resourceVersion = '1') => ({
  metadata: { name, namespace: 'team', resourceVersion },
});
const page = (items, metadata = {}) => ({ items, metadata: { resourceVersion: '1', ...metadata } });
const event = (type, object) => `${JSON.stringify({ type, object })}\n`;

async function connect(context, handle, { user, timeoutMs, silenceMs = 60_000 } = {}) {
  const api = await mockApi(context, handle, user);
  const server = ApiServer.load({ kubeconfig: api.kubeconfig }, timeoutMs);
  context.defer(() => server.close());
  const client = new KubeClient(server, { silenceMs, minBackoffMs: 5, maxBackoffMs: 200 });
  return { ...api, client };
}

/** Watches a server that gives each watch request to the next step, and leaves later ones open. */
async function watchScript(context, steps, options, onChange = () => {}) {
  const positions = [];
  const seen = [];
  const api = await connect(
    context,
    (call) => {
      if (!call.url.searchParams.has('watch')) return call.reply(200, page([thing('a')]));
      positions.push(call.url.searchParams.get('resourceVersion'));
      steps.shift()?.(call);
    },
    options,
  );
  const stop = new AbortController();
  context.defer(() => stop.abort());
  const watcher = {
    listed: (objects) => seen.push(`listed ${objects.length}`),
    changed: (object) => (seen.push(`changed ${object.metadata.name}`), onChange()),
    deleted: (object) => seen.push(`deleted ${object.metadata.name}`),
    failed: () => seen.at(-1) === 'failed' || seen.push('failed'),
  };
  api.client.watch(THING, {}, watcher, stop.signal);
  const watches = (count) => until(`watch ${count} is open`, () => positions.length >= count);
  return { ...api, positions, seen, watches, abort: () => stop.abort() };
}

test('reuses one connection, and keeps fields that it does not know', async (context) => {
  const { client, requests } = await connect(context, (call) => call.reply(200, call.body));
  const object = { ...thing('a'), spec: { from: [1] } };
  assert.equal((await client.create(THING, object)).spec, object.spec);
  await client.replace(THING, object);
  await client.replaceStatus(THING, object);
  await client.apply(THING, object, 'me');
  assert.is(new Set(requests.map(({ port }) => port)).size, 1);
  for (const { url, headers, body } of requests) {
    assert.is(url.searchParams.get('fieldValidation'), 'Strict');
    assert.is(headers.authorization, 'Bearer secret');
    assert.is(body.kind, 'Thing');
  }
});

test('keeps names and labels from changing the request', async (context) => {
  const { client, requests } = await connect(context, (call) => call.reply(200, page([])));
  await client.get(THING, { ...REF, name: 'a?b#c d' });
  await client.list(THING, { name: 'a,b=c' });
  assert.is(requests[0].url.pathname, '/apis/example.com/v1/namespaces/team/things/a%3Fb%23c%20d');
  assert.is(requests[1].url.searchParams.get('fieldSelector'), 'metadata.name=a\\,b\\=c');
  for (const name of ['', '..', 'a/status']) {
    await rejects(client.delete(THING, { ...REF, name }), /^Invalid/);
  }
  await rejects(client.get(THING, { name: 'a' }), /needs a namespace/);
  await rejects(client.list(THING, { labels: { a: 'b,c' } }), /^Invalid/);
  assert.is(requests.length, 2);
});

test('lists every page, or fails', async (context) => {
  let expired = false;
  const { client } = await connect(context, ({ url, reply }) => {
    if (!url.searchParams.get('continue')) reply(200, page([thing('a')], { continue: 'a+/=' }));
    else if (expired || url.searchParams.get('continue') !== 'a+/=') reply(410, {});
    else reply(200, page([thing('b')]));
  });
  const names = (await client.list(THING)).map(({ kind, metadata }) => kind + metadata.name);
  assert.equal(names, ['Thinga', 'Thingb']);
  expired = true;
  await rejects(client.list(THING), /^Unavailable/);
});

test('tells a missing object from a missing kind, and names other refusals', async (context) => {
  let answer;
  const { client } = await connect(context, (call) => call.reply(...answer));
  answer = [404, { details: { name: 'a' } }];
  assert.is(await client.get(THING, REF), undefined);
  await client.delete(THING, REF);
  for (const [code, status, expected] of [
    [404, {}, /^Unavailable: .*does not serve Thing/],
    [409, { reason: 'AlreadyExists' }, /^AlreadyExists/],
    [409, { reason: 'Conflict' }, /^Conflict/],
    [422, { message: 'spec.size: too big' }, /^Invalid: spec.size/],
    [401, {}, /^Unauthorized/],
    [403, {}, /^Forbidden/],
    [500, undefined, /^Unavailable: .*500/],
  ]) {
    answer = [code, status];
    await rejects(client.get(THING, REF), expected);
  }
});

test('gives up on headers or a body that never come', async (context) => {
  const handle = (call) => call.method === 'GET' && call.response.write('{');
  const { client } = await connect(context, handle, { timeoutMs: 200 });
  await rejects(client.get(THING, REF), /^Unavailable: .*no answer/);
  await rejects(client.delete(THING, REF), /^Unavailable: .*no answer/);
});

test('repeats a throttled write, but not one whose fate is unknown', async (context) => {
  const steps = [
    (call) => call.reply(429, { details: { retryAfterSeconds: 0 } }),
    (call) => call.reply(201, call.body),
    (call) => call.response.destroy(),
  ];
  const { client, requests } = await connect(context, (call) => steps.shift()(call));
  await client.create(THING, thing('a'));
  await rejects(client.create(THING, thing('b')), /^Unavailable/);
  assert.is(requests.length, 3);
});

test('reads a token file again when its token is refused', async (context) => {
  let valid = 'one';
  const handle = ({ headers, reply }) =>
    reply(headers.authorization === `Bearer ${valid}` ? 200 : 401, thing('a'));
  const { client, dir } = await connect(context, handle, { user: { tokenFile: 'token' } });
  for (valid of ['one', 'two']) {
    writeFileSync(join(dir, 'token'), `${valid}\n`);
    assert.ok(await client.get(THING, REF));
  }
});

test('runs an exec plugin once for many requests', async (context) => {
  const runs = join(context.tempDir(), 'runs');
  const script = `fs.appendFileSync(process.argv[1], 'x'); console.log('{"status":{"token":"t"}}')`;
  const user = { exec: { command: process.execPath, args: ['-e', script, runs] } };
  const { client, requests } = await connect(context, (c) => c.reply(200, thing('a')), { user });
  await Promise.all([1, 2, 3].map(() => client.get(THING, REF)));
  assert.is(requests[2].headers.authorization, 'Bearer t');
  assert.is(readFileSync(runs, 'utf8'), 'x');
});

test('sends nothing to a server with another authority', async (context) => {
  const { client, server, requests } = await connect(context, (call) => call.reply(200, {}));
  const { cert, key } = await testCertificate(['127.0.0.1']);
  server.setSecureContext({ cert, key });
  await rejects(client.get(THING, REF), /^Unavailable: .*certificate/);
  assert.is(requests.length, 0);
});

test('merges kubeconfigs as kubectl does, and never guesses a cluster', async (context) => {
  const [first, second] = [await mockApi(context), await mockApi(context)];
  const missing = join(first.dir, 'missing');
  const KUBECONFIG = [missing, first.kubeconfig, second.kubeconfig].join(delimiter);
  const { server } = loadKubeConfig({}, { KUBECONFIG }).getCurrentCluster();
  assert.is(server, first.config.clusters[0].cluster.server);
  assert.throws(() => loadKubeConfig({}, { KUBECONFIG: missing }), /no kubeconfig at/);
  assert.throws(() => loadKubeConfig({ kubeconfig: missing }, {}), /cannot read/);
  assert.throws(() => loadKubeConfig({ context: 'x' }, { KUBECONFIG }), /no context "x".*mock/);
});

test('resumes a watch from the last event or bookmark', async (context) => {
  const changed = Buffer.from(event('ADDED', thing('é', '2')));
  const cut = changed.indexOf('é') + 1;
  const { positions, seen, watches } = await watchScript(context, [
    ({ response }) =>
      response.write(changed.subarray(0, cut), () => response.end(changed.subarray(cut))),
    ({ response }) => response.end(event('DELETED', thing('a', '3')) + '{"type":"ADD'),
    ({ response }) => response.end(event('BOOKMARK', { metadata: { resourceVersion: '9' } })),
  ]);
  await watches(4);
  assert.equal(positions, ['1', '2', '3', '9']);
  assert.equal(seen, ['listed 1', 'changed é', 'deleted a']);
});

test('lists again after a 410 of either form, but not after a 500', async (context) => {
  const { seen, watches } = await watchScript(context, [
    ({ reply }) => reply(410, {}),
    ({ response }) => response.write(event('ERROR', { code: 410 })),
    ({ reply }) => reply(500, {}),
  ]);
  await watches(4);
  assert.equal(seen, ['listed 1', 'listed 1', 'listed 1', 'failed']);
});

test('leaves a silent connection', async (context) => {
  const steps = [({ response }) => response.flushHeaders(), () => {}];
  const { seen, watches } = await watchScript(context, steps, { silenceMs: 100 });
  await watches(3);
  assert.equal(seen, ['listed 1']);
});

test('outlives a restart of the server, and hangs up when aborted', async (context) => {
  const api = await watchScript(context, [
    ({ response }) => response.flushHeaders(),
    ({ response }) => response.write(event('MODIFIED', thing('a', '2'))),
  ]);
  await api.watches(1);
  api.stop();
  await until('the failure is reported', () => api.seen.includes('failed'));
  await api.start();
  await until('the change arrives', () => api.seen.includes('changed a'));
  api.abort();
  await until('the connection closes', () => api.requests.at(-1).response.closed);
});

test('lists again when the watcher threw', async (context) => {
  const steps = [({ response }) => response.write(event('ADDED', thing('b', '2')))];
  const { seen, watches } = await watchScript(context, steps, {}, () => assert.unreachable());
  await watches(2);
  assert.equal(seen, ['listed 1', 'changed b', 'failed', 'listed 1']);
});

test.run();
