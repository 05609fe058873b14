import { X509Certificate } from 'node:crypto';
import { Registry } from 'prom-client';
import * as assert from 'uvu/assert';
import { rejects, suite, until } from '../../core/testing/suite.js';
import { ConfigMap, Secret } from '../../crds/built-in.js';
import { testCertificate } from '../../crds/client/testing/mock-api.js';
import { AUTHORITY_LIFE_MS, OVERLAP_MS } from './authorities.js';
import { keySecret } from './key-secret.js';
import { VolumeClaim } from './kinds.js';
import { peerVolume } from './peer-objects.js';
import { CERTIFICATE_LIFE_MS, Pki } from './pki.js';
import { encodeData, textOf } from './secret-data.js';
import { testInstallation } from './testing/namespace.js';

const test = suite('certificates and the master key in Secrets');

async function served(site) {
  const { data } = await site.get(ConfigMap, 'ringvault-trust');
  const trusted = data['gateway.crt']
    .split(/(?=-----BEGIN)/)
    .map((pem) => new X509Certificate(pem));
  const cert = new X509Certificate(
    textOf(await site.get(Secret, 'ringvault-gateway-tls'), 'tls.crt'),
  );
  const signer = trusted.findIndex((ca) => cert.verify(ca.publicKey));
  return { cert, signer, trusted: trusted.length };
}

test('renews certificates, and trusts a new authority before it signs', async (context) => {
  const { open, writes, namespace } = await testInstallation(context);
  const [site, registry] = [await open(), new Registry()];
  let now = Date.now();
  const pki = new Pki(site, registry, () => now);
  const after = async (ms) => ((now += ms), await pki.renew(), served(site));

  const first = await after(0);
  assert.ok(first.cert.checkHost(`ringvault-gateway.${namespace}.svc`));
  const expiry = Date.parse(first.cert.validTo) / 1000;
  assert.match(await registry.metrics(), `{secret="ringvault-gateway-tls"} ${expiry}`);
  await until('the cache has it', () => site.cached(ConfigMap, 'ringvault-trust'));
  writes.length = 0;
  await after(CERTIFICATE_LIFE_MS * 0.6);
  assert.equal(writes, []);

  const renewed = await after(CERTIFICATE_LIFE_MS * 0.1);
  assert.is.not(renewed.cert.serialNumber, first.cert.serialNumber);
  for (const [ms, signer, trusted] of [
    [AUTHORITY_LIFE_MS * 0.7, 0, 2],
    [OVERLAP_MS, 1, 2],
    [AUTHORITY_LIFE_MS * 0.3, 0, 1],
  ]) {
    const state = await after(ms);
    assert.equal([state.signer, state.trusted], [signer, trusted]);
  }
});

test('uses a certificate that the user brings, and says what it lacks', async (context) => {
  const { open, client, namespace } = await testInstallation(context);
  const site = await open({ tls: { gatewaySecret: 'mine' } });
  const pki = new Pki(site, new Registry());
  await rejects(pki.renew(), /tls.gatewaySecret names .*mine/);
  const { ca, cert, key } = await testCertificate(['gateway']);
  const data = encodeData({ 'ca.crt': ca, 'tls.crt': cert, 'tls.key': key });
  await client.create(Secret, { metadata: { namespace, name: 'mine' }, data });
  await pki.renew();
  const trust = (await site.get(ConfigMap, 'ringvault-trust')).data;
  assert.is(trust['gateway.crt'], ca);
  assert.not.match(trust['peers.crt'], ca);
  assert.is(await site.get(Secret, 'ringvault-gateway-tls'), undefined);
});

test('never overwrites a master key unseen, nor allows a new one beside old volumes', async (context) => {
  const { open, client, namespace } = await testInstallation(context);
  const store = keySecret(client, namespace);
  assert.equal([await store.read(), await store.mayCreate()], [undefined, true]);
  const results = await Promise.allSettled(['a', 'b'].map((key) => store.write(key, undefined)));
  assert.equal(results.map(({ reason }) => reason?.reason).sort(), ['Conflict', undefined]);
  await rejects(store.write('c', 'stale'), /^Conflict/);
  await store.write('c', await store.read());
  assert.is(await store.read(), 'c');

  assert.not(await keySecret(client, namespace, 'brought').mayCreate());
  const peer = { metadata: { name: 'a', uid: '1' }, spec: { backend: { minio: { size: '1Gi' } } } };
  await (await open()).createOnce(VolumeClaim, peerVolume(peer));
  assert.not(await store.mayCreate());
});

test.run();
