// RINGVAULT_TEST_SIZE=1Gi runs these at full size.
import { spawn } from 'node:child_process';
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import {
  appendFileSync,
  createReadStream,
  readdirSync,
  readFileSync,
  statSync,
  watch,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import * as assert from 'uvu/assert';
import { MAX_BLOCK_SIZE } from '../../core/block/arena.js';
import { seededBytes } from '../../core/content/testing/bytes.js';
import { rejects, suite, until } from '../../core/testing/suite.js';
import { parseSize } from '../../core/units.js';
import { COMMAND } from '../local/store.js';
import { fails, json, sharedStore, succeeds } from './shared-store.js';

const test = suite('large files', { timeoutMs: 550_000 });
const shared = sharedStore(test, { peers: 5 });
const MiB = 1 << 20;
const SIZE = parseSize(process.env.RINGVAULT_TEST_SIZE ?? '64Mi');
/** An insertion costs a few blocks whatever the size, so it is a larger share of a smaller file. */
const ALLOWED_SHARE = SIZE >= 1024 * MiB ? 0.03 : 0.6;
const INSERT = seededBytes(1024, 'insert');
const MARK = 'PLAINTEXT-MARK-0123456789';

/** The large file, with `INSERT` before each of the given mebibytes. */
function* large(...insertions: number[]) {
  for (let i = 0; i < SIZE / MiB; i++) {
    if (insertions.includes(i)) yield INSERT;
    yield seededBytes(MiB, i);
  }
}

function written(path: string, chunks: Iterable<Buffer>): string {
  writeFileSync(path, '');
  for (const chunk of chunks) appendFileSync(path, chunk);
  return path;
}

async function sha256(chunks): Promise<string> {
  const hash = createHash('sha256');
  await pipeline(chunks, hash);
  return hash.digest('hex');
}

/** What the peers themselves have counted. */
async function peerBytes(store, direction: 'received' | 'sent'): Promise<number> {
  const series = RegExp(`^ringvault_agent_${direction}_bytes_total\\S* (\\S+)`, 'gm');
  return [...(await store.metrics()).matchAll(series)].reduce((sum, [, n]) => sum + Number(n), 0);
}

async function moved(store, direction: 'received' | 'sent', work: () => Promise<unknown>) {
  const before = await peerBytes(store, direction);
  await work();
  return (await peerBytes(store, direction)) - before;
}

const MIDDLE = SIZE / MiB / 2;
const QUARTER = MIDDLE / 2;

test('an insertion sends little, by edit and by a second put', async ({ tempDir }) => {
  const store = await shared();
  const path = join(tempDir(), 'large');
  const cost = (args: string[], input?: Buffer) =>
    moved(store, 'received', () => succeeds(store, args, { input }));
  const first = await cost(['put', 'large', written(path, large())]);
  const edit = await cost(['edit', 'large', '--at', `${MIDDLE}Mi`, '--insert', '-'], INSERT);
  const second = await cost(['put', 'large', written(path, large(QUARTER, MIDDLE))]);
  console.log(`first put ${first} bytes, edit ${edit}, second put ${second}`);
  assert.ok(first > SIZE);
  for (const sent of [edit, second])
    assert.ok(sent > 0 && sent < first * ALLOWED_SHARE, `${sent} of ${first}`);
});

test('a range fetches only the blocks that it touches', async () => {
  const store = await shared();
  await store.settle();
  let part: Buffer;
  const range = `${MIDDLE * MiB}-${MIDDLE * MiB + 1023}`;
  const sent = await moved(store, 'sent', async () => {
    part = await succeeds(store, ['get', 'large', '-', '--version=2', `--range=${range}`], {
      encoding: 'buffer',
    });
  });
  console.log(`a range of 1 KiB fetched ${sent} bytes`);
  assert.ok(INSERT.equals(part));
  // At worst it straddles two blocks, and asks every holder of each.
  assert.ok(sent > 0 && sent < 2 * MAX_BLOCK_SIZE * (5 / 3) + MiB, `${sent}`);
});

test('an interrupted put resumes, but only with the same bytes', async ({ tempDir }) => {
  const store = await shared();
  const bytes = seededBytes(48 * MiB, 'resumed');
  const path = join(tempDir(), 'file');
  const interrupt = async (name: string) => {
    const child = spawn(process.execPath, [COMMAND, 'put', name, '-', '--local', store.dir]);
    await new Promise((resolve) => child.stdin.write(bytes.subarray(0, 40 * MiB), resolve));
    child.kill('SIGKILL');
    const upload = await until('its part is kept', () => store.call('GET', name, 'upload'));
    await rejects(store.get(name), /NotFound/);
    return upload.size;
  };

  const kept = await interrupt('resumed');
  const { sentBytes, sha256: digest } = await json(store, [
    'put',
    'resumed',
    written(path, [bytes]),
  ]);
  assert.ok(
    kept >= 16 * MiB && sentBytes < (bytes.length - kept + MAX_BLOCK_SIZE + MiB) * (5 / 3),
    `${kept}, ${sentBytes}`,
  );
  assert.is(digest, await sha256([bytes]));
  assert.ok(bytes.equals(await store.get('resumed')));

  await interrupt('changed');
  bytes[0] ^= 1;
  await succeeds(store, ['put', 'changed', written(path, [bytes])]);
  assert.ok(bytes.equals(await store.get('changed')));
});

test('an interrupted get leaves nothing', async ({ tempDir, defer }) => {
  const store = await shared();
  const dir = tempDir();
  const child = spawn(process.execPath, [COMMAND, 'get', 'large', dir, '--local', store.dir]);
  const exited = once(child, 'exit');
  const started = watch(dir, () => {
    started.close();
    child.kill('SIGINT');
  });
  defer(() => started.close());
  assert.equal([(await exited)[0], readdirSync(dir)], [130, []]);
});

test('any size comes back with two peers gone; with three, get names them', async ({ tempDir }) => {
  const store = await shared();
  const cwd = tempDir();
  const sizes = [0, 1, MAX_BLOCK_SIZE - 1, MAX_BLOCK_SIZE, MAX_BLOCK_SIZE + 1];
  const contentOf = (size: number) => Buffer.alloc(size, MARK);
  for (const size of sizes) {
    await succeeds(store, [
      'put',
      `confidential-${size}`,
      written(join(cwd, 'confidential'), [contentOf(size)]),
    ]);
  }
  for (const entry of readdirSync(join(store.dir, 'peers'), { recursive: true })) {
    const path = join(store.dir, 'peers', entry);
    assert.not.match(entry, 'confidential');
    if (!statSync(path, { throwIfNoEntry: false })?.isFile()) continue;
    const stored = readFileSync(path);
    assert.not(stored.includes(MARK) || stored.includes('confidential'), path);
  }

  await store.stopPeer('peer-2');
  await store.stopPeer('peer-4');
  for (const size of sizes) {
    await succeeds(store, ['get', `confidential-${size}`, 'confidential'], { cwd });
    assert.ok(contentOf(size).equals(readFileSync(join(cwd, 'confidential'))), `${size}`);
  }
  await succeeds(store, ['get', 'large', '.'], { cwd });
  assert.is(
    await sha256(createReadStream(join(cwd, 'large'))),
    await sha256(large(QUARTER, MIDDLE)),
  );

  await store.stopPeer('peer-5');
  const { stderr } = await fails(store, ['get', 'large', 'partial'], 4, /peer-2/, { cwd });
  assert.ok(stderr.includes('peer-4') && stderr.includes('peer-5'), stderr);
  assert.equal(readdirSync(cwd).sort(), ['confidential', 'large']);
});

test.run();
