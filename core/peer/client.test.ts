// The client against scripted servers that misbehave. peer-image/ tests it against the real agent.
import { generateKeyPairSync } from 'node:crypto';
import type { RequestListener, ServerResponse } from 'node:http';
import { Readable, pipeline } from 'node:stream';
import * as assert from 'uvu/assert';
import { serve } from '../http/serve.js';
import { rejects, suite, until } from '../testing/suite.js';
import { PeerClient } from './client.js';

const test = suite('peer client');
const signer = generateKeyPairSync('ed25519').privateKey;
const [FILE, NAME] = ['f'.repeat(32), 'a'.repeat(64)];

async function scripted({ defer }, handler: RequestListener, timeouts = {}) {
  const server = await serve(handler, { graceMs: 0 });
  defer(server.close);
  return { server, client: new PeerClient({ name: 'p', url: server.url, signer, timeouts }) };
}

const get = (client: PeerClient, into = Buffer.alloc(4), signal?: AbortSignal) =>
  client.getShard(FILE, NAME, into, { signal });

function* endless() {
  for (;;) yield Buffer.alloc(4096);
}

const MISBEHAVIOUR: Record<string, [(response: ServerResponse) => unknown, RegExp]> = {
  'a short shard': [(r) => r.end('abc'), /^BadReply.*3 bytes for a shard of 4/],
  'an endless shard': [(r) => pipeline(Readable.from(endless()), r, () => {}), /^BadReply.*longer/],
  'an endless error': [
    (r) => pipeline(Readable.from(endless()), r.writeHead(404), () => {}),
    /^BadReply.*longer/,
  ],
  'something other than HTTP': [(r) => r.socket!.end('SSH-2.0\r\n'), /^BadReply.*not HTTP/],
  "another server's 404": [(r) => r.writeHead(404).end('<h1>'), /^BadReply.*HTTP 404/],
  'a redirect': [(r) => r.writeHead(302, { location: '/' }).end(), /^BadReply.*HTTP 302/],
  'a reason of its own': [
    (r) => r.writeHead(400).end('{"reason":"Offline","message":""}'),
    /^BadReply/,
  ],
  'control codes': [
    (r) => r.writeHead(507).end('{"reason":"Full","message":"a\\u001b\\nb"}'),
    /^Full: peer p: a {2}b$/,
  ],
  "a proxy's 502": [(r) => r.writeHead(502).end(), /^Offline/],
  'a hang-up': [(r) => r.destroy(), /^Offline/],
  'a hang-up mid-reply': [(r) => r.write('ab', () => r.destroy()), /^Offline/],
};
for (const [what, [reply, expected]] of Object.entries(MISBEHAVIOUR)) {
  test(`classifies ${what}`, async (context) => {
    const { client } = await scripted(context, (_, response) => reply(response));
    assert.is((await rejects(get(client), expected)).peer, 'p');
  });
}

test('tells a closed port from silence and from a trickle', async (context) => {
  const closed = await scripted(context, () => {});
  await closed.server.close();
  await rejects(get(closed.client), /^Offline.*ECONNREFUSED/);

  const silent = await scripted(context, () => {}, { idleMs: 100 });
  await rejects(get(silent.client), /^TimedOut.*silent/);

  const trickle: RequestListener = (_, response) => {
    const timer = setInterval(() => response.write('x'), 5);
    response.on('close', () => clearInterval(timer));
  };
  const slow = await scripted(context, trickle, { totalMs: 1000 });
  await rejects(get(slow.client, Buffer.alloc(10_000)), /^TimedOut.*no full reply/);
});

test('leaves the buffer alone after an abort', async (context) => {
  let reply: ServerResponse;
  const { client } = await scripted(context, (_, response) => (reply = response).write('ab'));
  const [into, abort] = [Buffer.alloc(4), new AbortController()];
  const reading = get(client, into, abort.signal);
  await until('the first half arrives', () => into[1]);
  reply.write('cd');
  abort.abort(new Error('enough'));
  await rejects(reading, /enough/);
  await until('the connection is closed', () => reply.closed);
  assert.is(into.toString(), 'ab\0\0');
});

test('reuses a connection, and replaces one that went stale', async (context) => {
  const ports: number[] = [];
  const { client } = await scripted(context, (request, response) => {
    if (ports.push(request.socket.remotePort!) === 2) response.destroy();
    else response.end('abcd');
  });
  await get(client);
  await get(client);
  assert.equal(
    ports.map((port) => port === ports[0]),
    [true, true, false],
  );
});

test('waits out a busy peer', async (context) => {
  let calls = 0;
  const { client } = await scripted(context, (_, response) => {
    if (++calls < 3) response.writeHead(429).end('{"reason":"Busy","message":"later"}');
    else response.end('abcd');
  });
  await get(client);
  assert.is(calls, 3);
});

test('refuses a listing that is unsorted, malformed or going round', async (context) => {
  const item = (digit: string) => ({ name: digit.repeat(64) });
  const pages = [
    { items: [item('2'), item('1')] },
    { items: [{ name: '../x' }] },
    { items: [], next: NAME },
  ];
  for (const page of pages) {
    const { client } = await scripted(context, (_, response) => response.end(JSON.stringify(page)));
    await rejects(Readable.from(client.listShards(FILE)).toArray(), /^BadReply/);
  }
});

test.run();
