// Calls a real agent with nothing but what openapi.yaml says, and checks the replies against it.
import { readFileSync } from 'node:fs';
import { Ajv2020 } from 'ajv/dist/2020.js';
import { load } from 'js-yaml';
import * as assert from 'uvu/assert';
import { askLeaves } from '../core/audit/merkle/proof.js';
import { SCHEME_NAMES } from '../core/audit/scheme.js';
import { VERBS, signGrant } from '../core/peer/grant.js';
import { REFUSAL_STATUS } from '../core/peer/protocol.js';
import { suite } from '../core/testing/suite.js';
import { operationsOn } from './operations.js';
import { newFileId, newShard, startTestPeer } from './testing/peers.js';

const test = suite('openapi.yaml');
const spec = load(readFileSync(new URL('openapi.yaml', import.meta.url), 'utf8'));
const ajv = new Ajv2020({ strict: false });
const resolve = (node) =>
  node.$ref
    ?.split('/')
    .slice(1)
    .reduce((at, key) => at[key], spec) ?? node;
const operations = Object.entries(spec.paths).flatMap(([path, methods]) =>
  Object.entries(methods).map(([method, operation]) => ({ path, method, ...operation })),
);

const file = newFileId();
const { name, bytes } = newShard(100);
const VALUES = {
  file,
  shard: name,
  length: 100,
  scheme: 'Merkle',
  'Ringvault-Fence': 1,
  'Ringvault-Revision': 1,
};
const BODIES = {
  challenge: askLeaves(file, [{ name, size: 100, index: 0 }]).body,
  deleteShards: JSON.stringify({ names: [name] }),
};

/** Returns the reason of a refusal, or `OK`. */
async function call(
  peer,
  operation,
  { verbs = [operation['x-verb']], omit = '', body = undefined } = {},
) {
  const grant = { peer: peer.name, verbs, expires: new Date(Date.now() + 600_000) };
  const headers = { authorization: `Bearer ${await signGrant(grant, peer.owner)}` };
  const url = new URL(peer.url + operation.path.replace(/{(\w+)}/g, (_, key) => VALUES[key]));
  for (const { name, in: where } of requiredOf(operation).filter(({ name }) => name !== omit)) {
    if (where === 'query') url.searchParams.set(name, VALUES[name]);
    else headers[name] = VALUES[name];
  }
  body ??= operation.requestBody && (BODIES[operation.operationId] ?? bytes);
  const response = await fetch(url, { method: operation.method, headers, body });

  const described = resolve(operation.responses[response.ok ? response.status : 'default']);
  const type = response.headers.get('content-type')?.split(';')[0];
  assert.equal(Object.keys(described.content ?? {}), type ? [type] : []);
  for (const header of Object.keys(described.headers ?? {}))
    assert.ok(response.headers.has(header));
  if (type !== 'application/json') return response.arrayBuffer().then(() => 'OK');
  const json = await response.json();
  const schema = { ...described.content[type].schema, components: spec.components };
  assert.ok(ajv.validate(schema, json), `${operation.operationId}: ${ajv.errorsText()}`);
  return json.reason ? `${json.reason}: ${json.message}` : 'OK';
}

function requiredOf(operation) {
  return (operation.parameters ?? []).map(resolve).filter((p) => p.required && p.in !== 'path');
}

test('describes exactly the operations, refusals and schemes that there are', () => {
  const described = operations.map((o) => [
    o.operationId,
    o.method,
    o.path.replace(/{(\w+)}/g, ':$1'),
    o['x-verb'],
  ]);
  const served = Object.entries(operationsOn({})).map(([id, o]) => [id, o.method, o.path, o.verb]);
  assert.equal(described.sort(), served.sort());

  const { description, content } = spec.components.responses.Refusal;
  const table = [...description.matchAll(/^\| (\d+) \| (\w+)/gm)].map((row) => [row[2], +row[1]]);
  assert.equal(Object.fromEntries(table), REFUSAL_STATUS);
  assert.equal(
    content['application/json'].schema.properties.reason.enum,
    Object.keys(REFUSAL_STATUS),
  );
  assert.equal(spec.paths['/v1/challenges/{scheme}'].post.parameters[0].schema.enum, [
    ...SCHEME_NAMES,
  ]);
});

test('each operation works as described, and needs what is described', async (context) => {
  const peer = await startTestPeer(context);
  await peer.client.putShard(file, name, bytes, { fence: 1 });
  for (const operation of operations) {
    const verbs = VERBS.filter((verb) => verb !== operation['x-verb']);
    assert.match(await call(peer, operation, { verbs }), /^Refused/);
    for (const { name } of requiredOf(operation)) {
      assert.match(
        await call(peer, operation, { omit: name }),
        new RegExp(`^Invalid.*${name}`, 'i'),
      );
    }
    const max = operation.requestBody?.['x-max-bytes'];
    if (max)
      assert.match(await call(peer, operation, { body: Buffer.alloc(max + 1) }), `to ${max}`);
    assert.is(await call(peer, operation), 'OK', operation.operationId);
  }
});

test('a call without a grant, or to nowhere, gets a JSON refusal', async (context) => {
  const { url } = await startTestPeer(context);
  const reason = async (path: string) => (await (await fetch(url + path)).json()).reason;
  assert.equal(await Promise.all(['/v1/info', '/v2/info', '/v1/files/%zz/head'].map(reason)), [
    'Refused',
    'Invalid',
    'Invalid',
  ]);
});

test.run();
