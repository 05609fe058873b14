import { readdir, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import * as assert from 'uvu/assert';
import { rejects, suite } from '../../core/testing/suite.js';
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

test.run();
