import * as assert from 'uvu/assert';
import { rejects, suite } from '../../core/testing/suite.js';
import { sourceFingerprint } from './fingerprint.js';
import { clientOf, fileWith, readSource, secret } from './testing/open.js';
import { webServer } from './testing/web-server.js';

const test = suite('sources');
const configMap = (fields: object) => ({
  kind: 'ConfigMap',
  metadata: { name: 'c', namespace: 'team' },
  ...fields,
});
const fingerprint = (source: object, ...objects) =>
  sourceFingerprint(fileWith(source), { client: clientOf(...objects) });

test('inline text is UTF-8, and may be empty', async () => {
  for (const inline of ['', 'żółć\n'])
    assert.equal((await readSource({ inline })).bytes, Buffer.from(inline));
});

test('a ConfigMap gives text, binary and empty keys', async () => {
  const objects = [configMap({ data: { text: 'é', empty: '' }, binaryData: { binary: 'AP/+' } })];
  const read = (key: string) => readSource({ configMap: { name: 'c', key } }, objects);
  assert.equal((await read('binary')).bytes, Buffer.of(0, 255, 254));
  assert.equal((await read('text')).bytes, Buffer.from('é'));
  assert.equal((await read('empty')).bytes.length, 0);
  await rejects(read('constructor'), /SourceNotFound.*no key "constructor"/);
});

test('a Secret is read only if labelled, and only in the same namespace', async () => {
  const read = (metadata?: object) =>
    readSource({ secret: { name: 's', key: 'k' } }, [secret({ k: 'hush' }, metadata)]);
  assert.is(`${(await read()).bytes}`, 'hush');
  const unlabelled = await rejects(read({ labels: {} }), /labelled ringvault.dev\/source=true/);
  const elsewhere = await rejects(read({ namespace: 'other' }), /SourceNotFound/);
  assert.is(unlabelled.message, elsewhere.message);
});

test('a fingerprint follows content, spec and requests, and nothing else', async () => {
  const source = { configMap: { name: 'c', key: 'a' } };
  const first = await fingerprint(source, configMap({ data: { a: '1' } }));
  assert.is(await fingerprint(source, configMap({ data: { a: '1', b: '2' } })), first);
  assert.is.not(await fingerprint(source, configMap({ data: { a: '2' } })), first);
  assert.is((await readSource(source, [configMap({ data: { a: '1' } })])).fingerprint, first);
  const asked = fileWith({ inline: 'a' }, { 'ringvault.dev/reconcile': 'now' });
  const plain = await fingerprint({ inline: 'a' });
  assert.is.not(await sourceFingerprint(asked, { client: clientOf() }), plain);
  assert.is.not(await fingerprint({ inline: 'b' }), plain);
});

test("a fingerprint does not depend on a Secret's content", async () => {
  const of = (k: string, resourceVersion: string) =>
    fingerprint({ secret: { name: 's', key: 'k' } }, secret({ k }, { resourceVersion }));
  assert.is(await of('one', '1'), await of('two', '1'));
  assert.is.not(await of('one', '1'), await of('one', '2'));
});

test('a download takes its headers from a Secret and its name from the URL', async ({ defer }) => {
  const { url } = await webServer(defer, ({ headers }, response) =>
    response.end(headers.authorization),
  );
  const http = { url: `${url}/a/r%C3%A9sum%C3%A9%20+.txt?x=1`, headersSecretRef: { name: 's' } };
  const { bytes, fileName } = await readSource({ http }, [secret({ Authorization: 'Bearer t\n' })]);
  assert.equal([`${bytes}`, fileName], ['Bearer t', 'résumé +.txt']);
  assert.is((await readSource({ http: { url: `${url}/..%2Fup` } })).fileName, undefined);

  await rejects(readSource({ http }, [secret({ Range: 'bytes=1-' })]), /SourceInvalid.*"Range"/);
  const error = await rejects(readSource({ http }, [secret({ A: 'hush\r\nB: c' })]), /line break/);
  assert.not.match(error.message, 'hush');
  await rejects(
    readSource({ http: { url: url.replace('//', '//me:pw@') } }),
    /move them to a Secret/,
  );
});

test('S3 is guarded like any download, and a key cannot name another object', async ({ defer }) => {
  const server = await webServer(defer, (request, response) => response.end(request.url));
  const s3 = { endpoint: server.url, bucket: 'bucket', key: 'a b/é+?.txt' };
  const keys = [secret({ accessKey: 'access', secretKey: 'secret' })];
  await rejects(
    readSource({ s3: { ...s3, secretRef: { name: 's' } } }, keys, []),
    /SourceAddressRefused/,
  );
  await rejects(readSource({ s3: { ...s3, key: '../other/key' } }), /SourceInvalid/);
  assert.is(server.requests.length, 0);
  assert.is(`${(await readSource({ s3 })).bytes}`, '/bucket/a%20b/%C3%A9%2B%3F.txt');
});

test.run();
