import {
  chmodSync,
  readdirSync,
  readFileSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { load } from 'js-yaml';
import * as assert from 'uvu/assert';
import * as library from '../../cli/library.js';
import { seededBytes } from '../../core/content/testing/bytes.js';
import { rejects, suite } from '../../core/testing/suite.js';
import { COMMAND } from '../local/store.js';
import { run } from '../tools/command.js';
import { fails, json, sharedStore, succeeds } from './shared-store.js';

const test = suite('the commands for files', { timeoutMs: 300_000 });
const shared = sharedStore(test, { peers: 3 });
const COPIES = ['--copies', '2'];

test('a file keeps its own name, and is Ready when put returns', async ({ tempDir }) => {
  const store = await shared();
  const [from, to] = [tempDir(), tempDir()];
  const fileName = 'Отчёт "2026" 日本 100%+é.txt';
  writeFileSync(join(from, fileName), 'report');
  const { stderr } = await store.run([
    'put',
    'report',
    join(from, fileName),
    '--redundancy',
    '2+1',
  ]);
  assert.is(stderr, '', 'no progress without a terminal');
  assert.match(await succeeds(store, ['ls']), /report +True +\w+ +1 +6 B +2\+1 .*Отчёт "2026"/);
  await succeeds(store, ['get', 'report', to]);
  assert.equal(readdirSync(to), [fileName]);
  assert.is(readFileSync(join(to, fileName), 'utf8'), 'report');
});

test('edits, appends and rollbacks make versions', async () => {
  const store = await shared();
  const { etag } = await json(store, ['put', 'text', '-', ...COPIES], { input: 'hello world' });
  await succeeds(
    store,
    [
      'edit',
      'text',
      '--at',
      '0',
      '--remove',
      '5',
      '--insert',
      '-',
      '--if-match',
      etag.slice(1, -1),
    ],
    { input: 'goodbye' },
  );
  await fails(store, ['append', 'text', '-', '--if-match', etag], 7, /at version 2/, {
    input: '?',
  });
  await succeeds(store, ['append', 'text', '-'], { input: '!' });
  assert.is(await succeeds(store, ['get', 'text', '-']), 'goodbye world!');
  assert.is(
    await succeeds(store, ['get', 'text', '-', '--version', '1', '--range', '-5']),
    'world',
  );
  await succeeds(store, ['rollback', 'text', '1']);
  assert.is(`${await store.get('text')}`, 'hello world');
  const versions = load(await succeeds(store, ['versions', 'text', '-o', 'yaml']));
  assert.equal(
    versions.map(({ version, size }) => [version, size]),
    [
      [2, 13],
      [3, 14],
      [4, 11],
    ],
  );
});

test('a deleted file comes back until it is purged, in its own namespace', async () => {
  const store = await shared();
  const inTeam = (...args: string[]) => [...args, '-n', 'team'];
  await succeeds(store, inTeam('put', 'gone', '-', ...COPIES), { input: 'kept' });
  await fails(store, ['rm', 'gone'], 3, /no StoredFile "gone"/);
  await succeeds(store, inTeam('rm', 'gone'));
  assert.match(await succeeds(store, ['ls', '--deleted', '-A']), /team +gone +4 B/);
  await succeeds(store, inTeam('undelete', 'gone'));
  assert.is(await succeeds(store, inTeam('get', 'gone', '-')), 'kept');
  await succeeds(store, inTeam('rm', 'gone', '--purge'));
  await fails(store, inTeam('undelete', 'gone'), 3, /deleted/);
});

test('get replaces what a link points to, and keeps its mode', async ({ tempDir }) => {
  const store = await shared();
  const cwd = tempDir();
  await store.put('private', 'new', { copies: 2 });
  writeFileSync(join(cwd, 'real'), 'the old content');
  chmodSync(join(cwd, 'real'), 0o600);
  symlinkSync('real', join(cwd, 'link'));
  await succeeds(store, ['get', 'private', 'link'], { cwd });
  assert.is(readFileSync(join(cwd, 'real'), 'utf8'), 'new');
  assert.is(statSync(join(cwd, 'real')).mode & 0o777, 0o600);
});

test('bad input names its cause, with the documented exit code', async ({ tempDir }) => {
  const store = await shared();
  const cwd = tempDir();
  await store.put('short', 'abc', { copies: 2 });
  // Large enough to be refused while it is still being sent.
  writeFileSync(join(cwd, 'large'), Buffer.alloc(32 << 20));
  for (const [line, code, message] of [
    ['put Bad_Name large', 2, /lower-case/],
    ['put wide large --redundancy 4+2', 1, /6 peers/],
    ['put x absent', 1, /cannot read absent: no such file/],
    ['put x .', 2, /is a folder/],
    ['put x large --copies 2 --redundancy 2+1', 2, /cannot be used with/],
    ['get short out --version 9', 3, /version 9/],
    ['get short out --range 2-1', 2, /not a range/],
    ['get short out --range 3-', 2, /outside the file/],
    ['get short absent/out', 1, /cannot write absent\/out/],
    ['edit short --at 4 --remove 1', 2, /offsets from 0 to 3/],
    ['edit short --at 1.000 --remove 1', 2, /whole number/],
    ['ls --local absent', 5, /ringvault local up/],
  ] as const) {
    await fails(store, line.split(' '), code, message, { cwd });
  }
  assert.equal(readdirSync(cwd), ['large']);
  const command = [process.execPath, COMMAND, 'put', 'x', '-', '--local', store.dir];
  await rejects(run(['sh', '-c', '"$@" < .', 'sh', ...command]), /stdin is a folder/);
});

test('completes commands, flags, choices and the names of files', async () => {
  const store = await shared();
  await store.put('complete-me', '', { copies: 2 });
  const complete = (...words: string[]) => succeeds(store, ['__complete', '--', ...words]);
  assert.is(await complete('-n', 'get', 'und'), 'undelete\n');
  assert.is(await complete('get', '--ra'), '--range\n');
  assert.is(await complete('ls', '-o', ''), 'json\nyaml\n');
  assert.is(await complete('get', 'comp'), 'complete-me\n');
  assert.is(await complete('get', 'complete-me', 'comp'), '');
});

test('put and get load none of the libraries that are slow to start', async ({ tempDir }) => {
  const store = await shared();
  const coverage = tempDir();
  const env = { ...process.env, RINGVAULT_LOCAL: store.dir, NODE_V8_COVERAGE: coverage };
  await succeeds(store, ['put', 'light', '-', ...COPIES], { env, input: 'a' });
  await succeeds(store, ['get', 'light', '-'], { env });
  const loaded = readdirSync(coverage)
    .flatMap((report) => JSON.parse(readFileSync(join(coverage, report), 'utf8')).result)
    .flatMap(({ url }) => (url.startsWith('file:') ? readFileSync(new URL(url), 'utf8') : []))
    .join();
  const bundled = (name: string) => loaded.includes(`node_modules/${name}/`);
  assert.equal(['commander', 'zod', 'express', '@kubernetes', 'pino'].filter(bundled), [
    'commander',
  ]);
});

test('the library stores, reads and audits', async ({ tempDir }) => {
  const local = (await shared()).dir;
  const bytes = seededBytes(100_000);
  assert.is((await library.put('library', bytes, { local, copies: 2 })).version, 1);
  const { path } = await library.get('library', tempDir(), { local });
  assert.ok(bytes.equals(readFileSync(path)));
  const part = await library.get('library', ({ chunks }) => buffer(chunks), {
    local,
    range: '5-9',
  });
  assert.equal(part, bytes.subarray(5, 10));
  assert.is((await library.audit('library', { local, now: true })).result, 'Passed');
  assert.instance(
    await rejects(library.get('absent', path, { local }), /NotFound/),
    library.RingvaultError,
  );
});

test.run();
