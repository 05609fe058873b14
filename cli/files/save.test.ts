// A stand-in gateway, to break a download at a chosen byte.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import * as assert from 'uvu/assert';
import { rejects, suite } from '../../core/testing/suite.js';
import { breakOff, webServer } from '../../operator/sources/testing/web-server.js';
import { GatewayClient } from '../connect/gateway-client.js';
import { saveFile } from './save.js';

const test = suite('saving a file');
const HEADERS = {
  etag: '"a"',
  'ringvault-version': 3,
  'content-disposition': 'attachment; filename="../up"',
};

async function brokenOnce(defer, rest) {
  const { url, requests } = await webServer(defer, (request, response) =>
    request.headers.range
      ? rest(response)
      : breakOff(response.writeHead(200, { ...HEADERS, 'content-length': 6 }), 'abc'),
  );
  const gateway = new GatewayClient(async () => ({ url, headers: {} }));
  return { requests, connection: { gateway, namespace: 'default' } };
}

const restWith = (etag: string) => (response) => {
  const start = Number(/\d/.exec(response.req.headers.range)![0]);
  response
    .writeHead(206, { ...HEADERS, etag, 'content-range': `bytes ${start}-5/6` })
    .end('abcdef'.slice(start));
};

test('goes on with the same version, and stays inside the folder', async ({ defer, tempDir }) => {
  const { connection, requests } = await brokenOnce(defer, restWith('"a"'));
  const dir = tempDir();
  await saveFile(connection, 'name', dir);
  assert.is(readFileSync(join(dir, 'name'), 'utf8'), 'abcdef');
  assert.match(requests.at(-1).url, /\?version=3$/);
});

test('leaves the destination alone if the rest is lost, or of another file', async ({
  defer,
  tempDir,
}) => {
  const lost = (response) =>
    response.writeHead(503).end('{"reason":"Unreadable","message":"peer-1"}');
  const dir = tempDir();
  writeFileSync(join(dir, 'file'), 'old');
  for (const [rest, error] of [
    [lost, /Unreadable: peer-1/],
    [restWith('"b"'), /Conflict/],
  ]) {
    const { connection } = await brokenOnce(defer, rest);
    await rejects(saveFile(connection, 'name', join(dir, 'file')), error);
    assert.equal([readdirSync(dir), readFileSync(join(dir, 'file'), 'utf8')], [['file'], 'old']);
  }
});

test.run();
