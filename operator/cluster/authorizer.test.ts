import { webcrypto } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { get } from 'node:https';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import * as x509 from '@peculiar/x509';
import * as assert from 'uvu/assert';
import { serve } from '../../core/http/serve.js';
import { suite } from '../../core/testing/suite.js';
import { ApiServer } from '../../crds/client/kube-server.js';
import { mockApi, testCertificate } from '../../crds/client/testing/mock-api.js';
import { ANSWER_TTL_MS, clusterAuthorizer } from './authorizer.js';

const test = suite('cluster authorizer');
const ALGORITHM = { name: 'ECDSA', namedCurve: 'P-256', hash: 'SHA-256' };
const ACCESS = { verb: 'get', resource: 'storedfiles', subresource: 'content', name: 'f' };
const APP = { username: 'app', uid: '1', groups: ['apps'], extra: { scope: ['x'] } };

/** Self-signed, so it is its own authority. */
async function clientCertificate(name) {
  const keys = await webcrypto.subtle.generateKey(ALGORITHM, true, ['sign', 'verify']);
  const notBefore = new Date(Date.now() - 60_000);
  const options = { name, keys, notBefore, serialNumber: '01', signingAlgorithm: ALGORITHM };
  const cert = await x509.X509CertificateGenerator.createSelfSigned(options);
  const key = await webcrypto.subtle.exportKey('pkcs8', keys.privateKey);
  return { cert: cert.toString('pem'), key: x509.PemConverter.encode(key, 'PRIVATE KEY') };
}

/** A gateway before a cluster that knows the token `good`, and allows what is in namespace `a`. */
async function setUp(context, clientCa) {
  const state = { now: Date.now(), failing: false, revoked: false };
  const api = await mockApi(context, ({ body: { spec }, reply }) => {
    if (state.failing) return reply(403, {});
    const status = spec.token
      ? { authenticated: spec.token === 'good', user: APP }
      : { allowed: spec.resourceAttributes.namespace === 'a' && !state.revoked };
    reply(201, { status });
  });
  const server = ApiServer.load({ kubeconfig: api.kubeconfig });
  context.defer(() => server.close());
  const authorize = clusterAuthorizer(server, () => state.now);

  const { ca, cert, key } = await testCertificate(['127.0.0.1']);
  writeFileSync(join(api.dir, 'tls.crt'), cert);
  writeFileSync(join(api.dir, 'tls.key'), key);
  const gateway = await serve(
    (request, response) =>
      authorize(request, { ...ACCESS, namespace: request.url.slice(1) }).then(
        () => response.setHeader('connection', 'close').end('Allowed'),
        (error) => response.setHeader('connection', 'close').end(error.reason),
      ),
    { tlsDir: api.dir, clientCa: () => clientCa },
  );
  context.defer(gateway.close);
  const ask = (namespace, { token, ...tls } = {}) =>
    new Promise((resolve, reject) => {
      const headers = token ? { authorization: `Bearer ${token}` } : {};
      get(`${gateway.url}/${namespace}`, { ca, headers, ...tls }, resolve).on('error', reject);
    }).then(text);
  return { state, ask, reviews: api.requests };
}

test('asks who holds a token, and whether they may', async (context) => {
  const { ask, reviews } = await setUp(context);
  assert.is(await ask('a', { token: 'good' }), 'Allowed');
  const { username: user, ...rest } = APP;
  const resourceAttributes = { ...ACCESS, namespace: 'a', group: 'ringvault.dev' };
  assert.equal(reviews[1].body.spec, { user, ...rest, resourceAttributes });
  assert.is(await ask('b', { token: 'good' }), 'Forbidden');
  assert.is(await ask('a', { token: 'bad' }), 'Unauthorized');
  assert.is(await ask('a'), 'Unauthorized');
});

test('remembers answers briefly, and failures not at all', async (context) => {
  const { ask, state, reviews } = await setUp(context);
  state.failing = true;
  assert.is(await ask('a', { token: 'good' }), 'Unavailable');
  state.failing = false;
  assert.is(await ask('a', { token: 'good' }), 'Allowed');
  state.revoked = true;
  assert.is(await ask('a', { token: 'good' }), 'Allowed');
  assert.is(reviews.length, 3);
  state.now += ANSWER_TTL_MS;
  assert.is(await ask('a', { token: 'good' }), 'Forbidden');
});

test("accepts a client certificate only from the cluster's authority, until it expires", async (context) => {
  const known = await clientCertificate('O=ops, O=dev, CN=kim');
  const { ask, state, reviews } = await setUp(context, known.cert);
  assert.is(await ask('a', known), 'Allowed');
  const { user, groups } = reviews[0].body.spec;
  assert.equal([user, groups], ['kim', ['ops', 'dev', 'system:authenticated']]);
  const foreign = await clientCertificate('O=system:masters, CN=admin');
  // The second of each pair resumes the TLS session of the first.
  for (const tls of [foreign, foreign, {}, {}]) assert.is(await ask('a', tls), 'Unauthorized');
  state.now += 400 * 86_400_000;
  assert.is(await ask('a', known), 'Unauthorized');
});

test.run();
