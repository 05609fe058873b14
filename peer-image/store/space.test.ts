import * as assert from 'uvu/assert';
import { rejects, suite, until } from '../../core/testing/suite.js';
import { sizeOf, storeFull } from '../backend/backend.js';
import { DirectoryBackend } from '../backend/directory.js';
import { intercept } from '../testing/intercept.js';
import { all, newFileId, newShard, startTestPeer } from '../testing/peers.js';

const test = suite('a full store');
const file = newFileId();
const SIZE = 100_000;

/** Fills a peer, checks that all but new shards still work, and that deleting makes room. */
async function fillAndFree({ client }, whenFull = async () => {}): Promise<void> {
  const shards = Array.from({ length: 12 }, () => newShard(SIZE));
  const put = ({ name, bytes }, fence = 1) => client.putShard(file, name, bytes, { fence });
  await Promise.allSettled(shards.slice(1).map((shard) => put(shard)));
  await rejects(put(shards[0]), /^Full/);
  assert.ok((await client.info()).full);
  await whenFull();

  const names = (await all(client.listShards(file))).map((shard) => shard.name);
  await client.getShard(file, names[0], Buffer.alloc(SIZE));
  assert.is(await client.putHead(file, 1, Buffer.alloc(2000)), 1);
  await client.deleteShards(file, names, { fence: 2 });
  await until('it has room again', async () => !(await client.info()).full);
  await rejects(put(shards[0], 1), /^Fenced/);
  await put(shards[0], 2);
}

test('at its limit, which parallel writes do not pass', async (context) => {
  const peer = await startTestPeer(context, 'peer-1', { capacityBytes: 1_000_000 });
  await fillAndFree(peer, async () => {
    await peer.restart();
    const { usedBytes, capacityBytes } = await until('it is counted', async () => {
      const info = await peer.client.info();
      return info.usedBytes && info;
    });
    assert.is(capacityBytes, 1_000_000);
    assert.ok(usedBytes > 500_000 && usedBytes <= 950_000, `${usedBytes} bytes used`);
  });
});

test('on a volume that others have filled', async (context) => {
  const backend = await DirectoryBackend.open(context.tempDir());
  backend.volume = async () => ({
    totalBytes: 1e8,
    freeBytes: 5.9e6 - (await backend.countBytes()),
  });
  const { client } = await startTestPeer(context, 'peer-1', { backend });
  const { name, bytes } = newShard(1e6);
  await rejects(client.putShard(file, name, bytes, { fence: 1 }), /^Full/);
  assert.is(await client.putHead(file, 1, Buffer.alloc(2000)), 1);
  assert.ok((await client.info()).full);
});

test('on a volume that its own writes fill between two looks at it', async (context) => {
  const backend = await DirectoryBackend.open(context.tempDir());
  // Of which 5% of the whole are kept free.
  backend.volume = async () => ({
    totalBytes: 1e8,
    freeBytes: 6e6 - (await backend.countBytes()),
  });
  const { client } = await startTestPeer(context, 'peer-1', { backend });
  const fill = async () => {
    for (const { name, bytes } of Array.from({ length: 12 }, () => newShard(SIZE)))
      await client.putShard(file, name, bytes, { fence: 1 });
  };
  await rejects(fill(), /^Full/);
  assert.ok((await backend.countBytes()) <= 1e6);
});

test('under a quota that it cannot see, used to the last byte', async (context) => {
  const real = await DirectoryBackend.open(context.tempDir());
  let quota = Infinity;
  let shards = 0;
  const backend = intercept(real, async (method, key, pieces) => {
    if (method !== 'write') return;
    if (key.includes('/shards/') && quota === Infinity && ++shards > 5) throw storeFull();
    if ((await real.countBytes()) + sizeOf(pieces) > quota) throw storeFull();
  });
  await fillAndFree(await startTestPeer(context, 'peer-1', { backend }), async () => {
    quota = await real.countBytes();
  });
});

test('deletes even when nothing at all can be written', async (context) => {
  let full = false;
  const backend = intercept(await DirectoryBackend.open(context.tempDir()), (method) => {
    if (full && method === 'write') throw storeFull();
  });
  const { client } = await startTestPeer(context, 'peer-1', { backend });
  const { name, bytes } = newShard(10);
  await client.putShard(file, name, bytes, { fence: 1 });
  full = true;
  await client.deleteShards(file, [name], { fence: 2 });
  assert.equal(await all(client.listShards(file)), []);
  await rejects(client.checkShard(file, name, { fence: 1 }), /^Fenced/);
  await rejects(client.checkShard(file, name, { fence: 2 }), /^Full/);
});

test.run();
