// Faults that a real server does not produce on demand. s3.system.ts runs on a real one.
import type { RequestListener } from 'node:http';
import * as assert from 'uvu/assert';
import { serve } from '../../core/http/serve.js';
import { rejects, suite } from '../../core/testing/suite.js';
import { S3Backend } from './s3.js';

const test = suite('S3 backend, on a scripted server');
const error = (code: string) => `<Error><Code>${code}</Code><Message>no</Message></Error>`;
const read = (backend: S3Backend, offset = 0) => backend.read('key', offset, Buffer.alloc(4));
const write = (backend: S3Backend) => backend.write('key', [Buffer.from('ab'), Buffer.from('cd')]);

async function scripted({ defer }, handler: RequestListener, timeoutMs?: number) {
  const { url, close } = await serve(handler, { graceMs: 0 });
  defer(close);
  return new S3Backend({
    endpoint: url,
    bucket: 'bucket',
    accessKey: 'a',
    secretKey: 's',
    timeoutMs,
  });
}

test('knows the ways of saying full', async (context) => {
  for (const [status, body] of [
    [507, ''],
    [400, error('XMinioAdminBucketQuotaExceeded')],
  ] as const) {
    await rejects(write(await scripted(context, (_, r) => r.writeHead(status).end(body))), /^Full/);
  }
});

test('sends the whole body again after a 503 or a reset', async (context) => {
  const bodies: string[] = [];
  const backend = await scripted(context, async (request, response) => {
    const tries = bodies.push((await request.toArray()).join(''));
    if (tries === 1) response.writeHead(503).write('never ends');
    else if (tries === 2) response.destroy();
    else response.end();
  });
  await write(backend);
  assert.equal(bodies, ['abcd', 'abcd', 'abcd']);
});

test('gives up on a stall, before or within the body', async (context) => {
  await rejects(read(await scripted(context, () => {}, 50)), /^BackendUnavailable.*no reply/);
  await rejects(
    read(await scripted(context, (_, r) => r.writeHead(206).write('a'), 50)),
    /^BackendUnavailable/,
  );
});

test("takes neither an ignored range nor a proxy's page for an answer", async (context) => {
  const whole = await scripted(context, (_, r) => r.writeHead(200, { etag: 'x' }).end('abcdef'));
  assert.is((await read(whole))?.toString(), 'abcd');
  await rejects(read(whole, 2), /^BackendUnavailable.*ignored a range/);
  for (const status of [200, 404]) {
    const proxy = await scripted(context, (_, r) => r.writeHead(status).end('<html></html>'));
    await rejects(read(proxy), /^BackendUnavailable/);
  }
});

test('reports a deletion that failed inside a successful reply', async (context) => {
  const reply = `<DeleteResult>${error('AccessDenied')}</DeleteResult>`;
  const backend = await scripted(context, (_, response) => response.end(reply));
  await rejects(backend.remove(['key']), /^BackendUnavailable.*AccessDenied/);
});

test.run();
