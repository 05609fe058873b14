import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:https';
import { buffer } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { gzipSync } from 'node:zlib';
import * as assert from 'uvu/assert';
import { rejects, suite, until } from '../../core/testing/suite.js';
import { testCertificate } from '../../crds/client/testing/mock-api.js';
import { download, type DownloadOptions } from './download.js';
import { breakOff, webServer } from './testing/web-server.js';

const test = suite('downloads');
const FILE = randomBytes(200_000);
const OTHER = randomBytes(200_000);
const HALF = 100_000;

const chunksOf = (url: string, options: Partial<DownloadOptions> = {}) =>
  download({
    url: () => new URL(url),
    allowedNetworks: ['127.0.0.1'],
    stallMs: 60_000,
    digestKnown: false,
    signal: new AbortController().signal,
    ...options,
  });
const fetched = (url: string, options?: Partial<DownloadOptions>) => buffer(chunksOf(url, options));

/** Breaks off halfway through FILE once, and leaves later requests to `then`. */
function breaksOnce(defer, headers: object, then) {
  let asked = 0;
  return webServer(defer, (request, response) => {
    if (asked++) return then(request, response);
    breakOff(
      response.writeHead(200, { 'content-length': FILE.length, ...headers }),
      FILE.subarray(0, HALF),
    );
  });
}

function sendRange(request, response, bytes: Buffer, etag: string, shift = 0) {
  if (!request.headers.range) return response.writeHead(200, { etag }).end(bytes);
  const start = Number(/\d+/.exec(request.headers.range)![0]) + shift;
  const range = `bytes ${start}-${bytes.length - 1}/${bytes.length}`;
  response.writeHead(206, { etag, 'content-range': range }).end(bytes.subarray(start));
}

test('an empty body is an empty file, with and without Content-Length', async ({ defer }) => {
  for (const headers of [{ 'content-length': 0 }, { 'transfer-encoding': 'chunked' }]) {
    const { url } = await webServer(defer, (_, response) => response.writeHead(200, headers).end());
    assert.is((await fetched(url)).length, 0);
  }
});

test('a body whose end is not marked needs a digest', async ({ defer }) => {
  const { url } = await webServer(defer, ({ socket }) => socket.end('HTTP/1.0 200 OK\r\n\r\nabc'));
  await rejects(fetched(url), /SourceLengthUnknown.*sha256/);
  assert.is(`${await fetched(url, { digestKnown: true })}`, 'abc');
});

test('a body that is always cut short is an error', async ({ defer }) => {
  for (const headers of [{ 'content-length': 10 }, {}]) {
    const { url } = await webServer(defer, (_, response) =>
      breakOff(response.writeHead(200, headers), 'abc'),
    );
    await rejects(fetched(url), /SourceCutShort/);
  }
});

test('resumes with a range when there is a strong ETag', async ({ defer }) => {
  const server = await breaksOnce(defer, { etag: '"1"' }, (q, r) => sendRange(q, r, FILE, '"1"'));
  assert.ok(FILE.equals(await fetched(server.url)));
  assert.is(server.requests.length, 2);
  assert.match(server.requests[1].headers.range, /^bytes=[1-9]\d*-$/);
  assert.is(server.requests[1].headers['if-range'], '"1"');
});

test('starts over and compares when ranges cannot be trusted', async ({ defer }) => {
  const weak = await breaksOnce(defer, { etag: 'W/"1"' }, (q, r) => sendRange(q, r, FILE, 'W/"1"'));
  assert.ok(FILE.equals(await fetched(weak.url)));
  assert.is(weak.requests[1].headers.range, undefined);
  const shifted = await breaksOnce(defer, { etag: '"1"' }, (q, r) =>
    sendRange(q, r, FILE, '"1"', 1),
  );
  assert.ok(FILE.equals(await fetched(shifted.url)));
});

for (const [how, then] of Object.entries({
  'answers in full': (_, response) => response.writeHead(200, { etag: '"2"' }).end(OTHER),
  'ignores If-Range': (request, response) => sendRange(request, response, OTHER, '"2"'),
  'now has nothing': (_, response) => response.end(),
})) {
  test(`notices a change during a resume when the server ${how}`, async ({ defer }) => {
    await rejects(fetched((await breaksOnce(defer, { etag: '"1"' }, then)).url), /SourceChanged/);
  });
}

test('keeps the bytes as sent, whatever their encoding', async ({ defer }) => {
  const zipped = gzipSync(FILE);
  for (const headers of [{ 'content-encoding': 'gzip' }, { 'content-type': 'application/gzip' }]) {
    const server = await webServer(defer, (_, response) =>
      response.writeHead(200, headers).end(zipped),
    );
    assert.ok(zipped.equals(await fetched(`${server.url}/file.gz`)));
    assert.is(server.requests[0].headers['accept-encoding'], 'identity');
  }
});

test('names each refusal, and keeps the query out of it', async ({ defer }) => {
  const { url } = await webServer(defer, (q, r) => r.writeHead(Number(q.url!.slice(1, 4))).end());
  const reasons = {
    404: 'NotFound',
    403: 'Denied',
    503: 'Unavailable',
    204: 'UnexpectedAnswer',
    206: 'UnexpectedAnswer',
  };
  for (const [status, reason] of Object.entries(reasons)) {
    const error = await rejects(
      fetched(`${url}/${status}?token=hush`),
      RegExp(`Source${reason}.*${status}`),
    );
    assert.not.match(error.message, 'hush');
  }
});

test('refuses a redirect loop, and a redirect to another protocol', async ({ defer }) => {
  const { url } = await webServer(defer, (request, response) =>
    response
      .writeHead(302, { location: request.url === '/loop' ? '/loop' : 'ftp://127.0.0.1/' })
      .end(),
  );
  await rejects(fetched(`${url}/loop`), /SourceRedirectRefused.*loop/);
  await rejects(fetched(`${url}/other`), /SourceRedirectRefused.*no HTTP/);
});

test('credentials follow a redirect within their origin only', async ({ defer }) => {
  const other = await webServer(defer, (_, response) => response.end('there'));
  const first = await webServer(defer, (request, response) =>
    response.writeHead(307, { location: request.url === '/' ? '/next' : other.url }).end(),
  );
  assert.is(`${await fetched(first.url, { credentials: { 'X-Key': 'k' } })}`, 'there');
  const seen = [...first.requests, ...other.requests].map(({ headers }) => headers['x-key']);
  assert.equal(seen, ['k', 'k', undefined]);
});

test('never connects to a refused address, directly, by name or by redirect', async ({ defer }) => {
  const refused = await webServer(defer, (_, response) => response.end('secret'));
  const port = new URL(refused.url).port;
  for (const url of [refused.url, `http://localhost:${port}`]) {
    await rejects(fetched(url, { allowedNetworks: [] }), /SourceAddressRefused.*loopback/);
  }
  // The allowance ends with the first hop, which leaves the second one refused.
  const allowedNetworks = ['127.0.0.1'];
  const first = await webServer(defer, (_, response) => {
    allowedNetworks.pop();
    response.writeHead(302, { location: refused.url }).end();
  });
  await rejects(fetched(first.url, { allowedNetworks }), /SourceAddressRefused/);
  assert.equal([first.requests.length, refused.requests.length], [1, 0]);
});

test('trusts a private CA when given it, and will not step down to HTTP', async ({ defer }) => {
  const { ca, cert, key } = await testCertificate(['127.0.0.1']);
  const plain = await webServer(defer, (_, response) => response.end());
  const server = createServer({ cert, key }, (request, response) =>
    request.url === '/'
      ? response.end('ok')
      : response.writeHead(302, { location: plain.url }).end(),
  );
  await once(server.listen(0, '127.0.0.1'), 'listening');
  defer(() => server.close());
  const url = `https://127.0.0.1:${server.address().port}`;
  await rejects(fetched(url), /SourceUnreachable.*certificate/);
  assert.is(`${await fetched(url, { caBundle: ca })}`, 'ok');
  await rejects(fetched(`${url}/down`, { caBundle: ca }), /SourceRedirectRefused.*plain HTTP/);
});

test('gives up on a server that stalls before or in its body', async ({ defer }) => {
  const { url } = await webServer(
    defer,
    (request, response) => request.url === '/body' && response.write('a'),
  );
  for (const path of ['/headers', '/body']) {
    await rejects(fetched(url + path, { stallMs: 100 }), /SourceStalled/);
  }
});

test('a slow consumer is not a stall', async ({ defer }) => {
  const server = await webServer(defer, (_, response) => response.end(FILE));
  let size = 0;
  for await (const chunk of chunksOf(server.url, { stallMs: 1500 })) {
    if (!size) await sleep(1600);
    size += chunk.length;
  }
  assert.equal([size, server.requests.length], [FILE.length, 1]);
});

test('stops when aborted', async ({ defer }) => {
  const server = await webServer(defer, (_, response) => response.write('a'));
  const controller = new AbortController();
  const result = fetched(server.url, { signal: controller.signal });
  await until('it is asked', () => server.requests.length);
  controller.abort(new Error('enough'));
  await rejects(result, /enough/);
});

test.run();
