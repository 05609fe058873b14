import { writeFileSync } from 'node:fs';
import type { ServerResponse } from 'node:http';
import { get } from 'node:https';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import type { TLSSocket } from 'node:tls';
import * as assert from 'uvu/assert';
import { testCertificate } from '../../crds/client/testing/mock-api.js';
import { rejects, suite, until } from '../testing/suite.js';
import { createRegistry, healthHandler } from './health.js';
import { serve } from './serve.js';

const test = suite('serve');

const getTls = (url: string, options: object) =>
  new Promise<string>((resolve, reject) => {
    get(url, { agent: false, ...options }, (response) => resolve(text(response))).on(
      'error',
      reject,
    );
  });

function install(dir: string, { cert, key }): void {
  writeFileSync(join(dir, 'tls.crt'), cert);
  writeFileSync(join(dir, 'tls.key'), key);
}

test('takes up a renewed certificate, but not half of one', async ({ defer, tempDir }) => {
  const [old, renewed] = [
    await testCertificate(['127.0.0.1']),
    await testCertificate(['127.0.0.1']),
  ];
  const [tlsDir, warnings] = [tempDir(), [] as string[]];
  const log = { info() {}, warn: (message: string) => warnings.push(message) };
  install(tlsDir, old);
  const { url, close } = await serve((_, response) => response.end('hi'), {
    tlsDir,
    reloadMs: 10,
    log,
  });
  defer(close);

  install(tlsDir, { cert: renewed.cert, key: old.key });
  await until('the mismatch is noticed', () => warnings.length);
  assert.is(await getTls(url, { ca: old.ca }), 'hi');
  install(tlsDir, renewed);
  await until('the new certificate is served', () => getTls(url, { ca: renewed.ca }));
  await rejects(getTls(url, { ca: old.ca }), /certificate/);
});

test('asks for a client certificate from the current CA', async ({ defer, tempDir }) => {
  const [server, client] = [await testCertificate(['127.0.0.1']), await testCertificate(['c'])];
  const tlsDir = tempDir();
  install(tlsDir, server);
  let ca: string | undefined = undefined;
  const { url, close } = await serve(
    // These test certificates are for servers, so only their purpose is left to object to.
    (request, response) => response.end(String((request.socket as TLSSocket).authorizationError)),
    { tlsDir, reloadMs: 10, clientCa: () => ca },
  );
  defer(close);
  const verdict = () => getTls(url, { ...client, ca: server.ca });
  assert.match(await verdict(), /UNABLE_TO/);
  ca = client.ca;
  await until('the CA is trusted', async () => /^(null|INVALID_PURPOSE)$/.test(await verdict()));
  assert.match(await getTls(url, { ca: server.ca }), /UNABLE_TO/);
});

test('close lets a request finish, and cuts one that outlasts the grace', async () => {
  for (const graceMs of [600_000, 0]) {
    let held: ServerResponse;
    const { url, close } = await serve((_, response) => (held = response), { graceMs });
    const reply = fetch(url).then(
      (response) => response.text(),
      () => 'cut',
    );
    await until('the request arrives', () => held);
    const closed = close();
    if (graceMs) held.end('done');
    await closed;
    assert.is(await reply, graceMs ? 'done' : 'cut');
  }
});

test('says why it cannot start', async ({ defer, tempDir }) => {
  const { url, close } = await serve(() => {});
  defer(close);
  await rejects(
    serve(() => {}, { port: Number(new URL(url).port) }),
    /^CannotListen.*EADDRINUSE/,
  );
  await rejects(
    serve(() => {}, { tlsDir: tempDir() }),
    /^BadCertificate.*tls\.crt/,
  );
});

test('health pages follow readiness', async ({ defer }) => {
  let ready = false;
  const { url, close } = await serve(
    healthHandler({ registry: createRegistry('x'), ready: () => ready }),
  );
  defer(close);
  const status = async (path: string) => (await fetch(url + path)).status;
  assert.equal(await Promise.all(['/healthz', '/readyz', '/x'].map(status)), [200, 503, 404]);
  ready = true;
  assert.is(await status('/readyz?verbose'), 200);
  assert.match(await (await fetch(`${url}/metrics`)).text(), 'ringvault_build_info{component="x"');
});

test.run();
