import { mkdir, truncate, writeFile } from 'node:fs/promises';
import { request } from 'node:http';
import { join } from 'node:path';
import * as assert from 'uvu/assert';
import { spotCheck } from '../core/audit/merkle/spot-check.js';
import { PeerClient } from '../core/peer/client.js';
import { grantIssuer } from '../core/peer/grant.js';
import { MAX_HEAD_SIZE, MAX_PAGE_ITEMS } from '../core/peer/protocol.js';
import { storedSize } from '../core/shard/format.js';
import { MAX_SHARD_SIZE } from '../core/shard/merkle.js';
import { rejects, suite, until } from '../core/testing/suite.js';
import { unavailable } from './backend/backend.js';
import { DirectoryBackend } from './backend/directory.js';
import { headKey, shardKey, shardsFolder, tagsKey } from './store/layout.js';
import { intercept } from './testing/intercept.js';
import { all, flipBit, newFileId, newKey, newShard, startTestPeer } from './testing/peers.js';

const test = suite('peer agent');
const file = newFileId();
const { name, bytes } = newShard(40_000);
const fence = { fence: 1 };

test('refuses bytes that do not match their name, and bad input', async (context) => {
  const { client } = await startTestPeer(context);
  await rejects(client.putShard(file, name, bytes.subarray(1), fence), /^Invalid.*not those of/);
  await rejects(client.putShard('../../x', name, bytes, fence), /^Invalid.*file id/);
  await rejects(client.putShard(file, name, bytes, { fence: -1 }), /^Invalid.*fence/);
  await rejects(
    client.putShard(file, name, Buffer.alloc(MAX_SHARD_SIZE + 1), fence),
    /^Invalid.*Content-Length/,
  );
  await rejects(client.deleteShards(file, ['../head'], fence), /^Invalid.*shard name/);
  await rejects(client.challenge('Other', bytes, { maxBytes: 1 }), /^Invalid.*no scheme/);
  await rejects(client.putTags(file, name, bytes, fence), /^Missing/);
  assert.equal(await all(client.listShards(file)), []);
});

test('lets an auditor only read and audit, and a stranger nothing', async (context) => {
  const { client, auditorClient, url } = await startTestPeer(context);
  await client.putShard(file, name, bytes, fence);
  await rejects(auditorClient.putShard(file, name, bytes, fence), /^Refused/);
  await rejects(auditorClient.deleteShards(file, [name], fence), /^Refused/);
  await rejects(auditorClient.checkShard(file, name, { fence: 9 }), /^Refused/);
  await rejects(auditorClient.putTags(file, name, bytes, fence), /^Refused/);
  await rejects(auditorClient.putHead(file, 1, bytes), /^Refused/);
  await rejects(new PeerClient({ name: 'peer-1', url, signer: newKey() }).info(), /^Refused/);
  assert.ok(await client.checkShard(file, name, fence));
});

test('finds damage anywhere in a stored shard, and a new copy heals it', async (context) => {
  const { client, shardPath } = await startTestPeer(context);
  const [path, size] = [shardPath(file, name), storedSize(bytes.length)];
  const flips = [3, 7, 20_000, size - 1].map((offset) => () => flipBit(path, offset));
  const resizes = [0, size - 1, size + 1].map((length) => () => truncate(path, length));
  for (const damage of [...flips, ...resizes]) {
    await client.putShard(file, name, bytes, fence);
    assert.ok(await client.checkShard(file, name, fence));
    await damage();
    assert.not(await client.checkShard(file, name, fence));
  }
  await truncate(path, 100);
  await rejects(
    client.getShard(file, name, Buffer.alloc(bytes.length)),
    /^Missing.*another length/,
  );
});

test('keeps the highest head; a damaged head or tag reads as absent', async (context) => {
  const { client, dir } = await startTestPeer(context);
  const head = (revision: number) => Buffer.alloc(MAX_HEAD_SIZE, revision);
  await Promise.all([3, 5, 1, 4].map((revision) => client.putHead(file, revision, head(revision))));
  assert.is(await client.putHead(file, 2, head(2)), 5);
  const held = await client.getHead(file);
  assert.ok(held?.revision === 5 && head(5).equals(held.bytes));

  await flipBit(join(dir, headKey(file)), 36);
  assert.is(await client.getHead(file), undefined);
  assert.is(await client.putHead(file, 2, head(2)), 2);

  await client.putShard(file, name, bytes, fence);
  await client.putTags(file, name, bytes, fence);
  await flipBit(join(dir, tagsKey(file, name)), 100);
  assert.is(await client.getTags(file, name), undefined);
});

test('pages through a long listing, and passes over stray files', async (context) => {
  const { client, dir } = await startTestPeer(context);
  const folder = join(dir, shardsFolder(file));
  const names = Array.from({ length: MAX_PAGE_ITEMS + 3 }, (_, i) => String(i).padStart(64, '0'));
  await mkdir(folder, { recursive: true });
  for (const entry of ['.DS_Store', ...names]) await writeFile(join(folder, entry), '');
  assert.equal(
    (await all(client.listShards(file))).map((shard) => shard.name),
    names,
  );
  await client.deleteShards(file, names, fence);
  assert.equal(await all(client.listFiles()), [{ id: file, hasShards: false }]);
});

test('an outage is never taken for absence', async (context) => {
  let down = false;
  const backend = intercept(await DirectoryBackend.open(context.tempDir()), (_, key) => {
    if (down && key !== 'store') throw unavailable('EIO');
  });
  const { client, url } = await startTestPeer(context, 'peer-1', { backend });
  await client.putShard(file, name, bytes, fence);
  down = true;
  for (const call of [
    () => client.getShard(file, name, Buffer.alloc(bytes.length)),
    () => client.checkShard(file, name, fence),
    () => client.getHead(file),
    () => all(client.listShards(file)),
    () => spotCheck(client, file, name, bytes.length),
  ]) {
    await rejects(call(), /^BackendUnavailable.*EIO/);
  }
  const metrics = await (await fetch(`${url}/metrics`)).text();
  assert.match(metrics, 'operation="getShard",result="BackendUnavailable"} 1');
  assert.match(metrics, `ringvault_agent_received_bytes_total{peer="peer-1"}`);
  assert.not.match(metrics, 'ringvault_agent_used_bytes{');
});

test('a challenge closes every shard that it opens, whatever it finds', async (context) => {
  const backend = await DirectoryBackend.open(context.tempDir());
  const hold = backend.hold.bind(backend);
  let [opened, closed, broken] = [0, 0, false];
  backend.hold = async (key) => {
    const held = await hold(key);
    opened++;
    return {
      read: (offset, into) =>
        broken ? Promise.reject(unavailable('EIO')) : held.read(offset, into),
      close: () => (closed++, held.close()),
    };
  };
  const { client } = await startTestPeer(context, 'peer-1', { backend });
  const check = (size = bytes.length) => spotCheck(client, file, name, size);
  await client.putShard(file, name, bytes, fence);
  assert.ok(await check());
  assert.not(await check(bytes.length + 1));
  await backend.write(shardKey(file, name), [Buffer.from('no header')]);
  assert.not(await check());
  broken = true;
  await rejects(check(), /EIO/);
  assert.equal([opened, closed], [4, 4]);
});

test('uploads that stall delay no audit, and free their memory when cut', async (context) => {
  const { client, url, owner } = await startTestPeer(context);
  await client.putShard(file, name, bytes, fence);
  const headers = {
    authorization: `Bearer ${await grantIssuer(owner, { peer: 'peer-1' })('write')}`,
    'ringvault-fence': 1,
    'content-length': MAX_SHARD_SIZE,
  };
  const stalled = Array.from({ length: 8 }, () =>
    request(`${url}/v1/files/${file}/shards/${name}`, { method: 'PUT', headers }).on(
      'error',
      () => {},
    ),
  );
  await Promise.all(stalled.map((upload) => new Promise((sent) => upload.write('x', sent))));
  assert.ok(await spotCheck(client, file, name, bytes.length));

  for (const upload of stalled) upload.destroy();
  await until('all of them have ended', async () =>
    (await (await fetch(`${url}/metrics`)).text()).includes('"putShard",result="Invalid"} 8'),
  );
  assert.ok(await client.checkShard(file, name, fence));
});

test.run();
