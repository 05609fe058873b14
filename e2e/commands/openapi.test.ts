import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Ajv2020 } from 'ajv/dist/2020.js';
import { load } from 'js-yaml';
import * as assert from 'uvu/assert';
import { seededBytes } from '../../core/content/testing/bytes.js';
import { suite, until } from '../../core/testing/suite.js';
import { startStore } from '../local/store.js';

const test = suite("the gateway's OpenAPI file");
const document = load(readFileSync('operator/gateway/openapi.yaml', 'utf8'));
const resolved = (node) =>
  node.$ref
    ?.split('/')
    .slice(1)
    .reduce((at, key) => at[key], document) ?? node;
const ajv = new Ajv2020({ strict: false, validateFormats: false });

const operations = new Map<string, object>(
  Object.entries(document.paths).flatMap(([path, { parameters, ...methods }]) =>
    Object.entries(methods).map(([method, operation]) => [
      operation.operationId,
      { ...operation, path, method },
    ]),
  ),
);

test('describes what the server takes and answers, in every operation', async (t) => {
  const store = await startStore(t, { peers: 3 });
  const token = readFileSync(join(store.dir, 'token'), 'utf8').trim();
  const untried = new Set(operations.keys());

  async function call(
    id: string,
    status: number,
    { query = {}, headers = {}, body = undefined } = {},
  ) {
    const { path, method, parameters = [], responses } = operations.get(id);
    const declared = parameters.map((parameter) => resolved(parameter).name);
    for (const name of Object.keys({ ...query, ...headers }))
      assert.ok(declared.includes(name), `${id}: ${name}`);
    const url = store.url + path.replace('{namespace}', 'default').replace('{name}', 'file');
    const response = await fetch(`${url}?${new URLSearchParams(query)}`, {
      method: method.toUpperCase(),
      headers: { ...headers, authorization: `Bearer ${token}` },
      body,
    });
    const text = await response.text();
    assert.is(response.status, status, `${id}: ${text}`);
    const described = resolved(responses[status >= 400 ? 'default' : status]);
    for (const [name, { required }] of Object.entries(described.headers ?? {})) {
      assert.ok(!required || response.headers.has(name), `${id}: ${name}`);
    }
    const schema = described.content?.['application/json']?.schema;
    const valid =
      !schema || ajv.validate({ ...schema, components: document.components }, JSON.parse(text));
    assert.ok(valid, `${id}: ${ajv.errorsText()} in ${text}`);
    untried.delete(id);
    return response.headers.get('etag');
  }

  await call('readFile', 404);
  const query = { redundancy: '2+1', policy: 'default', fileName: 'é.txt' };
  const etag = await call('writeFile', 201, { query, body: 'content' });
  await call('writeFile', 412, { headers: { 'If-None-Match': '*' }, body: 'other' });
  await call('writeFile', 400, { query: { sha256: '0'.repeat(64) }, body: 'other' });
  await call('readFile', 200, { query: { version: 1 } });
  await call('readFile', 206, { headers: { Range: 'bytes=1-2', 'If-Range': etag } });
  await call('readFile', 304, { headers: { 'If-None-Match': etag } });
  await call('readFile', 416, { headers: { Range: 'bytes=99-' } });
  await call('describeFile', 200);
  await call('editFile', 200, {
    query: { at: 0, remove: 1 },
    headers: { 'If-Match': etag },
    body: 'C',
  });
  await call('editFile', 412, { query: { at: 'end' }, headers: { 'If-Match': etag }, body: '!' });
  await call('rollBack', 200, { query: { version: 1 } });
  await call('listVersions', 200);
  await store.settle();
  await call('audit', 200, { query: { full: true } });
  await call('getEvidence', 200, { query: { seconds: 60 } });
  await call('deleteFile', 204);
  await call('listDeleted', 200, { query: { namespace: 'default' } });
  await call('undelete', 200);
  await call('recover', 200);

  async function* cutOff() {
    yield seededBytes(32 << 20);
    throw new Error('cut off');
  }
  await store.put('file', cutOff()).catch(() => {});
  await until('the part is kept', () => store.call('GET', 'file', 'upload'));
  await call('describeUpload', 200);
  await call('reencrypt', 202);
  assert.equal([...untried], []);
});

test.run();
