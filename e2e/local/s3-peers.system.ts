import { existsSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import * as assert from 'uvu/assert';
import { suite } from '../../core/testing/suite.js';
import { Secret } from '../../crds/built-in.js';
import { StoragePeer } from '../../crds/storage-peer.js';
import { startS3Server } from '../tools/s3-server.js';
import { toolPath } from '../tools/tools.js';
import { startStore } from './store.js';

const test = suite('local peers on a real S3 server', { timeoutMs: 400_000 });

test('one bucket under two names is refused, and two prefixes are two peers', async (t) => {
  const s3 = await startS3Server();
  t.defer(() => s3.stop());
  await s3.client.makeBucket('shards');
  const store = await startStore(t, { peers: 0 });
  const data = { accessKey: btoa(s3.accessKey), secretKey: btoa(s3.secretKey) };
  await store.resources.create(Secret, { metadata: { name: 'keys', namespace: 'default' }, data });
  const add = (name, prefix) =>
    store.addPeer(name, {
      backend: {
        s3: { endpoint: s3.endpoint, bucket: 'shards', prefix, secretRef: { name: 'keys' } },
      },
    });
  await add('first', 'one');
  await add('second', 'two');
  await store.settle();
  await store.put('file', 'content', { copies: 2 });

  await add('again', 'one/');
  await store.condition(StoragePeer, 'again', 'Stalled', 'DuplicateStore');
  await store.resources.delete(StoragePeer, { name: 'again' });
  await store.settle();
  await store.stopPeer('second');
  assert.is(`${await store.get('file')}`, 'content');
});

test('a minio backend uses the server on the PATH, or says that it is a directory', async (t) => {
  // The Versity gateway stands in for MinIO, and is given MinIO's arguments and variables.
  const bin = t.tempDir();
  const script = `#!/bin/sh\nROOT_ACCESS_KEY=$MINIO_ROOT_USER ROOT_SECRET_KEY=$MINIO_ROOT_PASSWORD exec '${await toolPath('versitygw')}' --port "$4" posix "$2"\n`;
  const store = await startStore(t, { peers: 0, env: { PATH: `${bin}${delimiter}/nowhere` } });
  await store.addPeer('plain', { backend: { minio: {} } });
  await store.settle();
  assert.match(store.log, /plain keeps its shards in a plain directory/);

  writeFileSync(join(bin, 'minio'), script, { mode: 0o755 });
  await store.addPeer('served', { backend: { minio: {} } });
  await store.settle();
  await store.put('file', 'content', { copies: 2 });
  await store.stop();
  await store.start();
  assert.equal(
    ['plain', 'served'].map((peer) => existsSync(join(store.peerDir(peer), 'minio', 'ringvault'))),
    [false, true],
  );
  assert.is((await store.run(['audit', 'file', '--full'])).code, 0);
});

test.run();
