// How sources end up in a file's conditions. operator/sources tests each case in more detail.
import { createHash } from 'node:crypto';
import { gzipSync } from 'node:zlib';
import * as assert from 'uvu/assert';
import { seededBytes } from '../../core/content/testing/bytes.js';
import { rejects, suite, until } from '../../core/testing/suite.js';
import { ConfigMap } from '../../crds/built-in.js';
import { holds } from '../../crds/conditions.js';
import { StoredFile } from '../../crds/stored-file.js';
import { breakOff, webServer } from '../../operator/sources/testing/web-server.js';
import { sharedStore, succeeds } from './shared-store.js';

const test = suite('sources in a running store', { timeoutMs: 300_000 });
const settings = { 'sources.allowedNetworks': '127.0.0.1/32', 'sources.stallTimeout': '3s' };
const shared = sharedStore(test, { peers: 2, settings });
const BYTES = seededBytes(50_000);
const ZIPPED = gzipSync(BYTES);
const sha256 = (bytes: Buffer) => createHash('sha256').update(bytes).digest('hex');

const fileOf = (name: string, source: object) => ({
  apiVersion: StoredFile.apiVersion,
  kind: 'StoredFile',
  metadata: { name },
  spec: { source, redundancy: { copies: 2 } },
});
const apply = (store, items: object[]) =>
  succeeds(store, ['apply', '-f', '-'], { input: JSON.stringify({ kind: 'List', items }) });

test('each source gives the right bytes or a condition', async ({ defer }) => {
  const store = await shared();
  const refused = await webServer(defer, (_, response) => response.end('secret'), '127.0.0.2');
  let turn = 0;
  const cases = {
    empty: [Buffer.alloc(0), (r) => r.writeHead(200, { 'content-length': 0 }).end()],
    'empty-chunked': [
      Buffer.alloc(0),
      (r) => r.writeHead(200, { 'transfer-encoding': 'chunked' }).end(),
    ],
    encoded: [ZIPPED, (r) => r.writeHead(200, { 'content-encoding': 'gzip' }).end(ZIPPED)],
    'plain.gz': [ZIPPED, (r) => r.end(ZIPPED)],
    'upper-case': [BYTES, (r) => r.end(BYTES), sha256(BYTES).toUpperCase()],
    'wrong-digest': ['ChecksumMismatch', (r) => r.end(BYTES), sha256(ZIPPED)],
    short: ['SourceCutShort', (r) => breakOff(r.writeHead(200, { 'content-length': 9 }), 'abc')],
    changing: ['SourceChanged', (r) => breakOff(r, seededBytes(100, turn++))],
    loop: ['SourceRedirectRefused', (r) => r.writeHead(302, { location: '/loop' }).end()],
    refused: ['SourceAddressRefused', (r) => r.writeHead(302, { location: refused.url }).end()],
    stall: ['SourceStalled', () => {}],
  };
  const { url } = await webServer(defer, (request, response) =>
    cases[request.url!.slice(1)][1](response),
  );
  const files = Object.entries(cases).map(([name, [, , sha256]]) =>
    fileOf(name, { http: { url: `${url}/${name}`, sha256 } }),
  );
  await apply(store, files);

  for (const [name, [expected]] of Object.entries(cases)) {
    if (typeof expected === 'string') {
      assert.is.not((await store.condition(StoredFile, name, 'Ready', expected)).status, 'True');
      await rejects(store.get(name), /NotFound/);
    } else {
      await store.ready(name);
      assert.ok(expected.equals(await store.get(name)), name);
    }
  }
  assert.is(refused.requests.length, 0);
  await succeeds(store, ['rm', ...Object.keys(cases)]);
});

test('a file follows its ConfigMap, and stays Ready without it', async () => {
  const store = await shared();
  const configMap = (bytes: Buffer) => ({
    apiVersion: 'v1',
    kind: 'ConfigMap',
    metadata: { name: 'c' },
    binaryData: { k: bytes.toString('base64') },
  });
  await apply(store, [
    configMap(BYTES),
    fileOf('follower', { configMap: { name: 'c', key: 'k' } }),
  ]);
  await store.ready('follower');
  assert.ok(BYTES.equals(await store.get('follower')));
  await apply(store, [configMap(ZIPPED)]);
  await until('it follows', async () => ZIPPED.equals(await store.get('follower', { version: 2 })));

  await store.resources.delete(ConfigMap, { name: 'c', namespace: 'default' });
  await store.patch(StoredFile, 'follower', {
    metadata: { annotations: { 'ringvault.dev/reconcile': 'x' } },
  });
  const file = await until('the loss is noticed', async () => {
    const now = await store.resource(StoredFile, 'follower');
    return now.status.conditions.some(({ reason }) => reason === 'SourceNotFound') && now;
  });
  assert.ok(holds(file, 'Ready'));
  assert.ok(ZIPPED.equals(await store.get('follower')));
});

test('a 404 mends by itself, and a download is read again on request', async ({ defer }) => {
  const store = await shared();
  let content: string | undefined = undefined;
  const { url } = await webServer(defer, (_, r) => r.writeHead(content ? 200 : 404).end(content));
  await apply(store, [fileOf('late', { http: { url } })]);
  await store.condition(StoredFile, 'late', 'Ready', 'SourceNotFound');
  content = 'first';
  await store.ready('late');
  content = 'second';
  await store.patch(StoredFile, 'late', {
    metadata: { annotations: { 'ringvault.dev/reconcile': 'x' } },
  });
  await until('it is read again', async () => `${await store.get('late')}` === 'second');
});

test('a volume is a clear condition in local mode', async () => {
  const store = await shared();
  await apply(store, [fileOf('volume', { persistentVolumeClaim: { claimName: 'c', path: 'p' } })]);
  assert.match(
    (await store.condition(StoredFile, 'volume', 'Ready', 'SourceUnsupported')).message,
    /put/,
  );
});

test.run();
