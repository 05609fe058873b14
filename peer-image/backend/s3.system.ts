import { rm } from 'node:fs/promises';
import { join } from 'node:path';
import * as assert from 'uvu/assert';
import { rejects, suite } from '../../core/testing/suite.js';
import { startS3Server } from '../../e2e/tools/s3-server.js';
import { newFileId, newShard, startTestPeer, type Context } from '../testing/peers.js';
import { S3Backend } from './s3.js';
import { backendContract } from './testing/contract.js';

const test = suite('S3 backend, on the Versity gateway');

async function start({ defer }: Context) {
  const server = await startS3Server();
  defer(() => server.stop());
  return { server, options: { ...server, bucket: 'shards', createBucket: true } };
}

backendContract(test, async (context) => {
  return new S3Backend({ ...(await start(context)).options, prefix: '/a prefix/é+1/' });
});

test('keeps the stores under two prefixes apart', async (context) => {
  const { options } = await start(context);
  const [a, ab] = ['a', 'ab'].map((prefix) => new S3Backend({ ...options, prefix }));
  await ab.write('files/x', [Buffer.alloc(3)]);
  assert.is(await a.countBytes(), 0);
  assert.is(await ab.countBytes(), 3);
});

test('lists, counts and removes more than one page', async (context) => {
  const backend = new S3Backend((await start(context)).options);
  const keys = Array.from({ length: 1005 }, (_, i) => `f/${String(i).padStart(4, '0')}`);
  await backend.write(keys[0], [Buffer.alloc(1)]);
  await Promise.all(keys.map((key) => backend.write(key, [Buffer.alloc(1)])));
  const first = await backend.list('f', '', 4096);
  const second = await backend.list('f', first.next!, 4096);
  assert.equal([first.names.length, second.names.length, second.next], [1000, 5, undefined]);
  assert.is(await backend.countBytes(), 1005);
  await backend.remove(keys);
  assert.is(await backend.countBytes(), 0);
});

test('a missing bucket or a wrong key is an outage, not absence', async (context) => {
  const { options } = await start(context);
  const read = (changes: object) =>
    new S3Backend({ ...options, ...changes }).read('k', 0, Buffer.alloc(1));
  await rejects(read({ createBucket: false }), /^BackendUnavailable.*NoSuchBucket/);
  await rejects(read({ secretKey: 'wrong' }), /^BackendUnavailable.*SignatureDoesNotMatch/);
});

test('a lost bucket is a wrong store, and a stopped server an outage', async (context) => {
  const { server, options } = await start(context);
  const peer = await startTestPeer(context, 'peer-1', { backend: new S3Backend(options) });
  const [file, { name, bytes }] = [newFileId(), newShard(10)];
  await peer.client.putShard(file, name, bytes, { fence: 1 });

  await rm(join(server.dir, 'shards'), { recursive: true });
  await rejects(peer.client.getShard(file, name, bytes), /^WrongStore/);
  await server.stop();
  await rejects(peer.unbound.getShard(file, name, bytes), /^BackendUnavailable/);
  assert.is((await fetch(`${peer.url}/readyz`)).status, 503);
});

test.run();
