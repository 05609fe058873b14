import { appendFileSync, mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import * as assert from 'uvu/assert';
import { rejects, suite, until } from '../../core/testing/suite.js';
import { webServer } from './testing/web-server.js';
import { uploadVolumeFile } from './volume-upload.js';

const test = suite("a volume's upload");

test('sends the file with its name, digest and token', async ({ defer, tempDir }) => {
  const root = tempDir();
  writeFileSync(join(root, 'a b.txt'), 'content');
  let body: string;
  const { url, requests } = await webServer(defer, async (request, response) => {
    body = await text(request);
    response.writeHead(request.headers.authorization === 'Bearer t' ? 200 : 401).end('no');
  });
  await uploadVolumeFile({ root, path: '/a b.txt', url, sha256: 'AB' }, 't');
  assert.equal([body, requests[0].url], ['content', '/?fileName=a+b.txt&sha256=ab']);
  await rejects(uploadVolumeFile({ root, path: 'a b.txt', url }, 'other'), /answered 401/);
});

test('reads only regular files that are on the volume', async ({ defer, tempDir }) => {
  const root = join(tempDir(), 'volume');
  mkdirSync(root);
  writeFileSync(`${root}-beside`, '');
  symlinkSync(`${root}-beside`, join(root, 'link'));
  const { url, requests } = await webServer(defer, (_, response) => response.end());
  const problems = {
    link: /leads out/,
    '../volume-beside': /leads out/,
    '.': /not a regular/,
    absent: /not on the volume/,
  };
  for (const [path, problem] of Object.entries(problems)) {
    await rejects(uploadVolumeFile({ root, path, url }, 't'), problem);
  }
  assert.is(requests.length, 0);
});

test('never completes the upload of a file that changed meanwhile', async ({ defer, tempDir }) => {
  const root = tempDir();
  writeFileSync(join(root, 'log'), Buffer.alloc(64 << 20));
  const { url, requests } = await webServer(defer, (request) => {
    appendFileSync(join(root, 'log'), 'more');
    request.resume();
  });
  await rejects(uploadVolumeFile({ root, path: 'log', url }, 't'), /SourceChanged/);
  await until('the server sees the end', () => requests[0].destroyed);
  assert.not(requests[0].complete);
});

test.run();
