import { createHash } from 'node:crypto';
import { cp, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import * as assert from 'uvu/assert';
import { spotCheck } from '../../core/audit/merkle/spot-check.js';
import { rejects, suite } from '../../core/testing/suite.js';
import { DirectoryBackend } from '../backend/directory.js';
import { intercept } from '../testing/intercept.js';
import { all, flipBit, newFileId, newShard, startTestPeer } from '../testing/peers.js';
import { STORE_ID_KEY, shardKey } from './layout.js';

const test = suite('store id');
const file = newFileId();
const { name, bytes } = newShard(100);
const fence = { fence: 1 };

const FIRST_CALLS = {
  info: (client) => client.info(),
  read: (client) => client.getShard(file, name, Buffer.alloc(100)),
  write: (client) => client.putShard(file, name, bytes, fence),
  check: (client) => client.checkShard(file, name, fence),
  listing: (client) => all(client.listShards(file)),
  head: (client) => client.getHead(file),
  challenge: (client) => spotCheck(client, file, name, 100),
};
for (const [what, call] of Object.entries(FIRST_CALLS)) {
  test(`the first ${what} after a wipe says WrongStore`, async (context) => {
    const peer = await startTestPeer(context);
    await peer.client.putShard(file, name, bytes, fence);
    await peer.wipe();
    await rejects(call(peer.client), /^WrongStore/);
    assert.is.not((await peer.unbound.info()).store, peer.store);
    await peer.unbound.putShard(file, name, bytes, { fence: 0 });
  });
}

test('a wipe in the middle of a write fails the write', async (context) => {
  const dir = context.tempDir();
  const backend = intercept(await DirectoryBackend.open(dir), async (method, key) => {
    if (method === 'write' && key === shardKey(file, name)) await rm(dir, { recursive: true });
  });
  const { unbound } = await startTestPeer(context, 'peer-1', { backend });
  await rejects(unbound.putShard(file, name, bytes, fence), /^WrongStore/);
});

test("a deletion does not touch another peer's disk", async (context) => {
  const [peer, other] = [await startTestPeer(context), await startTestPeer(context, 'other')];
  await other.client.putShard(file, name, bytes, fence);
  await cp(other.dir, peer.dir, { recursive: true });
  await rejects(peer.client.deleteShards(file, [name], { fence: 7 }), /^WrongStore/);
  assert.ok(await peer.unbound.checkShard(file, name, fence));
});

test('the id outlives a restart; a damaged one is replaced, a newer one refused', async (context) => {
  const peer = await startTestPeer(context);
  const path = join(peer.dir, STORE_ID_KEY);
  await peer.restart();
  assert.is((await peer.client.info()).store, peer.store);
  await flipBit(path, 40);
  assert.is.not((await peer.unbound.info()).store, peer.store);

  const version = Buffer.from([0, 0, 0, 2]);
  await writeFile(path, [version, createHash('sha256').update(version).digest()]);
  await rejects(peer.unbound.info(), /^BackendUnavailable.*format 2; run a newer agent/);
});

test.run();
