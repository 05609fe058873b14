import { randomBytes } from 'node:crypto';
import * as assert from 'uvu/assert';
import { spotCheck } from '../../../core/audit/merkle/spot-check.js';
import { MAX_SHARD_SIZE } from '../../../core/shard/merkle.js';
import { rejects, type suite } from '../../../core/testing/suite.js';
import { Arena } from '../../arena.js';
import { all, newFileId, newShard, startTestPeer, type Context } from '../../testing/peers.js';
import type { Backend } from '../backend.js';

const MIB = 2 ** 20;
const text = (...pieces: string[]): Buffer[] => pieces.map((piece) => Buffer.from(piece));

async function read(backend: Backend, key: string, offset = 0, length = 100) {
  return (await backend.read(key, offset, Buffer.alloc(length)))?.toString();
}

/** What every backend must do. `open` gives an empty one. */
export function backendContract(
  test: ReturnType<typeof suite>,
  open: (context: Context) => Promise<Backend>,
): void {
  const it = (title: string, body: (backend: Backend, context: Context) => Promise<void>) =>
    test(title, async (context) => body(await open(context), context));

  it('reads ranges, short at the end', async (backend) => {
    await backend.write('a/b/c', text('0123', '', '456789'));
    assert.is(await read(backend, 'a/b/c'), '0123456789');
    assert.is(await read(backend, 'a/b/c', 3, 4), '3456');
    assert.is(await read(backend, 'a/b/c', 8, 4), '89');
    assert.is(await read(backend, 'a/b/c', 10, 4), '');
    assert.is(await read(backend, 'a/b/c', 2, 0), '');
  });

  it('reads a held object as any other, and lets its reads end before closing', async (backend) => {
    await backend.write('held', text('0123456789'));
    const [held, absent] = [await backend.hold('held'), await backend.hold('no/such/object')];
    const reads = [3, 8, 10].map((offset) => held.read(offset, Buffer.alloc(4)));
    await held.close();
    assert.equal((await Promise.all(reads)).map(String), ['3456', '89', '']);
    assert.is(await absent.read(0, Buffer.alloc(4)), undefined);
    await absent.close();
  });

  it('keeps large objects whole, wherever they end and wherever their bytes lie', (backend) =>
    new Arena(4 * MIB, 1).borrow(4 * MIB, async (memory) => {
      for (const start of [0, 1]) {
        for (const size of [MIB / 4 - 1, MIB / 4, MIB + 4095, 2 * MIB + 1]) {
          const bytes = randomBytes(size);
          memory.set(bytes, start);
          await backend.write('large', [memory.subarray(start, start + size)]);
          for (const [offset, length] of [
            [0, 3 * MIB],
            [0, size],
            [0, size - 1],
            [1, size],
          ]) {
            const into = memory.subarray(start, start + length).fill(0);
            const kept = await backend.read('large', offset, into);
            assert.ok(
              bytes.subarray(offset, offset + length).equals(kept!),
              `${length} of ${size}`,
            );
          }
        }
      }
    }));

  it('tells an empty object from none', async (backend) => {
    await backend.write('empty', text(''));
    assert.is(await read(backend, 'empty'), '');
    assert.is(await read(backend, 'none'), undefined);
    assert.is(await read(backend, 'no/such/folder'), undefined);
  });

  it('keeps one whole write out of many at once', async (backend) => {
    const versions = Array.from({ length: 8 }, () => randomBytes(200_000));
    await Promise.all(versions.map((bytes) => backend.write('new/key', [bytes])));
    const kept = await backend.read('new/key', 0, Buffer.alloc(300_000));
    assert.ok(versions.some((bytes) => bytes.equals(kept!)));
  });

  it('creates an object only once', async (backend) => {
    const createAndRead = async (value: string) => {
      await backend.create('id', text(value));
      return read(backend, 'id');
    };
    const seen = await Promise.all(['a', 'b', 'c', 'd'].map(createAndRead));
    assert.is(new Set([...seen, await createAndRead('e')]).size, 1);
  });

  it('removes and counts', async (backend) => {
    for (const key of ['f/1', 'f/2', 'g']) await backend.write(key, text('12345'));
    assert.is(await backend.countBytes(), 15);
    await backend.remove(['f/1', 'f/absent', 'absent/too']);
    await backend.remove([]);
    assert.is(await read(backend, 'f/1'), undefined);
    assert.is(await backend.countBytes(), 10);
  });

  it('lists objects and folders in order, in pages', async (backend) => {
    const names = ['000', '007', '1e5', '200', 'abc'];
    for (const name of names.toReversed()) {
      await backend.write(`objects/${name}`, text('xy'));
      for (const inner of ['a', 'z/z']) await backend.write(`folders/${name}/${inner}`, text('xy'));
    }
    for (const folder of ['objects', 'folders']) {
      const listed = [];
      for (let after: string | undefined = ''; after !== undefined;) {
        const page = await backend.list(folder, after, 2);
        assert.ok(page.names.length <= 2);
        listed.push(...page.names);
        after = page.next;
      }
      assert.equal(listed, names);
    }
    assert.equal((await backend.list('nothing', '', 2)).names, []);
  });

  it('carries a peer through the life of a file', async (backend, context) => {
    const { client, auditorClient } = await startTestPeer(context, 'peer-1', { backend });
    const [file, fence] = [newFileId(), { fence: 1 }];
    const shards = [0, 1, 16_384, 16_385, MAX_SHARD_SIZE].map(newShard);
    await Promise.all(shards.map(({ name, bytes }) => client.putShard(file, name, bytes, fence)));
    for (const { name, bytes } of shards) {
      const into = Buffer.alloc(bytes.length);
      await auditorClient.getShard(file, name, into);
      assert.ok(into.equals(bytes));
      assert.ok(await client.checkShard(file, name, fence));
      if (bytes.length) assert.ok(await spotCheck(auditorClient, file, name, bytes.length));
    }
    const listed = shards.map(({ name }) => ({ name }));
    assert.equal(
      await all(client.listShards(file)),
      listed.sort((a, b) => (a.name < b.name ? -1 : 1)),
    );
    assert.equal(await all(client.listFiles()), [{ id: file, hasShards: true }]);

    const { name } = shards[1]!;
    await client.putTags(file, name, Buffer.from('tags'), fence);
    assert.is((await client.getTags(file, name))?.toString(), 'tags');
    await client.deleteShards(
      file,
      shards.map((shard) => shard.name),
      { fence: 2 },
    );
    assert.is(await client.getTags(file, name), undefined);
    await rejects(client.getShard(file, name, Buffer.alloc(1)), /^Missing/);
    assert.not(await spotCheck(auditorClient, file, name, 1));
    assert.equal(await all(client.listFiles()), [{ id: file, hasShards: false }]);
  });

  it('gives agents that share it one store id', async (backend, context) => {
    const peers = await Promise.all(
      ['a', 'b', 'c'].map((name) => startTestPeer(context, name, { backend })),
    );
    assert.is(new Set(peers.map((peer) => peer.store)).size, 1);
  });
}
