import { join } from 'node:path';
import { setImmediate as tick } from 'node:timers/promises';
import * as assert from 'uvu/assert';
import { rejects, suite, until } from '../../core/testing/suite.js';
import { DirectoryBackend } from '../backend/directory.js';
import { flipBit, newFileId, newShard, startTestPeer } from '../testing/peers.js';
import { fenceKey } from './layout.js';
import { openStore } from './store.js';

const test = suite('fences');
const file = newFileId();
const { name, bytes } = newShard(100);

test('a lower fence is refused, also after a restart, and only for that file', async (context) => {
  const { client, restart } = await startTestPeer(context);
  await client.putShard(file, name, bytes, { fence: 1 });
  await client.checkShard(file, name, { fence: 5 });
  for (const between of [() => {}, restart]) {
    await between();
    await rejects(client.deleteShards(file, [name], { fence: 4 }), /^Fenced/);
    await rejects(client.putShard(file, name, bytes, { fence: 4 }), /^Fenced/);
    await rejects(client.putTags(file, name, bytes, { fence: 4 }), /^Fenced/);
    await rejects(client.checkShard(file, name, { fence: 4 }), /^Fenced/);
    assert.ok(await client.checkShard(file, name, { fence: 5 }));
  }
  await client.putShard(newFileId(), name, bytes, { fence: 1 });
});

test('a flipped bit does not lock a file for ever', async (context) => {
  const { client, dir, restart } = await startTestPeer(context);
  await client.deleteShards(file, [], { fence: 5 });
  await flipBit(join(dir, fenceKey(file)), 38);
  await restart();
  await client.putShard(file, name, bytes, { fence: 6 });
});

test('a deletion heeds a fence that another agent stored', async (context) => {
  const backend = await DirectoryBackend.open(context.tempDir());
  const old = await startTestPeer(context, 'old', { backend });
  const successor = await startTestPeer(context, 'successor', { backend });
  await old.client.deleteShards(file, [], { fence: 1 });
  await successor.client.putShard(file, name, bytes, { fence: 2 });
  await rejects(old.client.deleteShards(file, [name], { fence: 1 }), /^Fenced/);
});

for (const [first, second] of [
  ['toDelete', 'toWrite'],
  ['toWrite', 'toDelete'],
] as const) {
  test(`${second} under a higher fence waits for ${first} in flight`, async ({ tempDir }) => {
    const { fences } = openStore(await DirectoryBackend.open(tempDir()), undefined);
    const claim = (fence: number, id = file) => ({ store: 's', file: id, fence });
    const order: string[] = [];
    let release: () => void;
    const older = fences[first](claim(1), async () => {
      await new Promise<void>((resolve) => (release = resolve));
      order.push('older');
    });
    await until('the older call is at work', () => release);
    const newer = fences[second](claim(2), async () => void order.push('newer'));
    await tick();
    // Other files are not held up, and take as long as the newer call would if it did not wait.
    for (const fence of [1, 2, 3]) await fences[second](claim(fence, 'other'), async () => {});
    release();
    await Promise.all([older, newer]);
    assert.equal(order, ['older', 'newer']);
  });
}

test.run();
