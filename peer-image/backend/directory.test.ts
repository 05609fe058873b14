import { readdir, stat, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import * as assert from 'uvu/assert';
import { rejects, suite } from '../../core/testing/suite.js';
import { readDirect, writeDirect } from './direct.js';
import { DirectoryBackend } from './directory.js';
import { backendContract } from './testing/contract.js';

const test = suite('directory backend');
backendContract(test, ({ tempDir }) => DirectoryBackend.open(tempDir()));

test('leaves no temporary file after a failure or a crash', async ({ tempDir }) => {
  const dir = tempDir();
  const backend = await DirectoryBackend.open(dir);
  await backend.write('file', [Buffer.alloc(1)]);
  await rejects(backend.write('file/below', [Buffer.alloc(1)]), /^BackendUnavailable.*ENOTDIR/);
  assert.equal(await readdir(join(dir, 'tmp')), []);

  await writeFile(join(dir, 'tmp', 'half-written'), 'x');
  await DirectoryBackend.open(dir);
  assert.equal(await readdir(dir, { recursive: true }), ['file']);
});

test('a direct read leaves alone a file that has been replaced', async ({ tempDir }) => {
  const path = join(tempDir(), 'file');
  const into = Buffer.alloc(2 ** 20);
  await writeFile(path, Buffer.alloc(into.length, 1));
  assert.is(await readDirect(path, { ...(await stat(path)), ino: -1 }, into), 0);
  assert.not(into.includes(1));
});

test('direct I/O that the file system refuses is no failure', async () => {
  assert.is(await writeDirect('/dev/null', Buffer.alloc(2 ** 20)), 0);
});

test.run();
