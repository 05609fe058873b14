import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { pipeline } from 'node:stream/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import * as assert from 'uvu/assert';
import { createWebSocketStream, WebSocketServer } from 'ws';
import { serve } from '../../core/http/serve.js';
import { rejects, suite, until } from '../../core/testing/suite.js';
import { mockApi, testCertificate } from '../../crds/client/testing/mock-api.js';
import { connectCluster } from './cluster.js';

const test = suite('reaching a cluster');
const HOST = 'ringvault-gateway.system.svc';
const MIB = 2 ** 20;
const pod = (name, status) => ({
  metadata: { name, namespace: 'system' },
  status: { conditions: [{ type: 'Ready', status }] },
});

/** A gateway that runs `handler`, behind an API server that forwards ports as a kubelet does. */
async function setUp(context, handler, { host = HOST, trusted, user, direct, refuse } = {}) {
  const { ca, cert, key } = await testCertificate([host]);
  const objects = {
    'ringvault-discovery': { metadata: { annotations: { 'ringvault.dev/namespace': 'system' } } },
    'ringvault-trust': { metadata: {}, data: { 'gateway.crt': trusted ?? ca } },
    pods: {
      metadata: {},
      items: [pod('starting', 'False'), pod('gone', 'True'), pod('up', 'True')],
    },
  };
  const answer = ({ url, reply }) => reply(200, objects[url.pathname.split('/').pop()]);
  const api = await mockApi(context, answer, user);
  writeFileSync(join(api.dir, 'tls.crt'), cert);
  writeFileSync(join(api.dir, 'tls.key'), key);
  const gateway = await serve(handler, { tlsDir: api.dir, graceMs: 0 });
  context.defer(gateway.close);

  const tunnels = [];
  const verifyClient = ({ req }, done) =>
    done(!refuse && req.url.endsWith('/pods/up/portforward?ports=8443'), refuse ?? 404);
  new WebSocketServer({ server: api.server, verifyClient }).on('connection', (socket) => {
    tunnels.push(socket);
    for (const channel of [0, 1]) socket.send(Buffer.of(channel, 0xfb, 0x20));
    const stream = createWebSocketStream(socket, { readableObjectMode: true });
    const each = (change) =>
      async function* (pieces) {
        for await (const piece of pieces) yield change(piece);
      };
    const unframe = each((message) => message.subarray(1));
    const frame = each((piece) => Buffer.concat([Buffer.of(0), piece]));
    const port = connect(new URL(gateway.url).port, '127.0.0.1');
    pipeline(stream, unframe, port).catch(() => {});
    pipeline(port, frame, stream).catch(() => {});
  });
  const options = { kubeconfig: api.kubeconfig, gateway: direct ? gateway.url : undefined };
  const connection = await connectCluster(options);
  context.defer(connection.close);
  return { ...connection, tunnels, kubeconfig: api.kubeconfig };
}

const echoCredentials = (request, response) => response.end(request.headers.authorization);

/** Counts what is taken from it, and ends a little after it is told to. */
function endless() {
  const source = { taken: 0, ending: false, hash: createHash('sha256') };
  source.pieces = (async function* () {
    for (let i = 0; !source.ending; i++) {
      const piece = Buffer.alloc(MIB / 4, i);
      source.taken += piece.length;
      source.hash.update(piece);
      yield piece;
    }
  })();
  return source;
}

/** With nobody reading, `source` must come to rest; then all of it must arrive. */
async function assertHeldBack(source, receiver) {
  await until('the sender rests', async () => {
    const before = source.taken;
    await sleep(300);
    return source.taken > 128 * MIB || (before > 0 && source.taken === before);
  });
  assert.ok(source.taken <= 128 * MIB, 'it goes on sending');
  source.ending = true;
  const hash = createHash('sha256');
  for await (const piece of receiver) hash.update(piece);
  assert.is(hash.digest('hex'), source.hash.digest('hex'));
}

test('finds a gateway pod that answers, and keeps the tunnel', async (context) => {
  const { gateway, namespace, tunnels } = await setUp(context, echoCredentials);
  for (let i = 0; i < 2; i++) {
    assert.is(await text(await gateway.request('GET', '/')), 'Bearer secret');
  }
  assert.equal([namespace, tunnels.length], ['team', 1]);
});

test('downloads no faster than the reader reads', async (context) => {
  const source = endless();
  const { gateway } = await setUp(context, (_, response) => pipeline(source.pieces, response));
  await assertHeldBack(source, await gateway.request('GET', '/'));
});

test('uploads no faster than the gateway reads', async (context) => {
  const source = endless();
  let call;
  const { gateway } = await setUp(context, (request, response) => (call = { request, response }));
  const upload = gateway.json('PUT', '/', { body: source.pieces });
  await until('the request arrives', () => call);
  await assertHeldBack(source, call.request);
  call.response.end();
  await upload;
});

test('reports a tunnel that breaks, and opens another', async (context) => {
  const { gateway, tunnels } = await setUp(context, (_, response) => response.write('some'));
  const response = await gateway.request('GET', '/');
  tunnels[0].terminate();
  await rejects(text(response), /aborted/);
  await once(await gateway.request('GET', '/'), 'data');
  assert.is(tunnels.length, 2);
});

for (const direct of [false, true]) {
  const way = direct ? 'by --gateway' : 'through a tunnel';
  test(`sends no credentials ${way} to a server with another authority or name`, async (context) => {
    const { ca: trusted } = await testCertificate([HOST]);
    for (const wrong of [{ trusted }, { host: 'ringvault-peer-a.system.svc' }]) {
      let requests = 0;
      const { gateway } = await setUp(context, () => requests++, { ...wrong, direct });
      await rejects(gateway.request('GET', '/'), /^Unavailable: .*cert/);
      assert.is(requests, 0);
    }
  });
}

test("--gateway takes the gateway's own certificate, or one for its address", async (context) => {
  for (const host of [HOST, '127.0.0.1']) {
    const { gateway, tunnels } = await setUp(context, echoCredentials, { host, direct: true });
    assert.is(await text(await gateway.request('GET', '/')), 'Bearer secret');
    assert.is(tunnels.length, 0);
  }
});

test('says what is wrong with the way in', async (context) => {
  const { gateway, kubeconfig } = await setUp(context, echoCredentials, { refuse: 403 });
  await rejects(gateway.request('GET', '/'), /^Forbidden: .*Role ringvault-connect in system/);
  await rejects(
    connectCluster({ kubeconfig, gateway: 'http://127.0.0.1:1' }),
    /must be like https/,
  );
  const acting = await setUp(context, echoCredentials, { user: { token: 't', as: 'other' } });
  await rejects(acting.gateway.request('GET', '/'), /cannot act as another user/);
});

test.run();
