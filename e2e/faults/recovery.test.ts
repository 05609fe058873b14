import { cpSync, existsSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import * as assert from 'uvu/assert';
import { seededBytes } from '../../core/content/testing/bytes.js';
import { MasterKey } from '../../core/keys/master-key.js';
import { rejects, suite, until } from '../../core/testing/suite.js';
import { ConfigMap } from '../../crds/built-in.js';
import { FileRecord } from '../../crds/internal/file-record.js';
import { Ring } from '../../crds/internal/ring.js';
import { StoragePeer } from '../../crds/storage-peer.js';
import { StoredFile } from '../../crds/stored-file.js';
import { startStore } from '../local/store.js';
import { MiB } from './uploads.js';

const test = suite('losing the state or the key');
const SMALL = { redundancy: '2+1' };
const paths = (store) =>
  store
    .shards()
    .map(({ path }) => path)
    .sort();

async function loseState(store, meanwhile = () => {}) {
  await store.stop();
  rmSync(join(store.dir, 'state'), { recursive: true });
  meanwhile();
  await store.start();
}

test('the master key and the peers bring back every version, even if a peer serves old heads', async (t) => {
  const store = await startStore(t, { peers: 3 });
  const big = seededBytes(10 * MiB, 1);
  for (const name of ['file', 'deleted', 'purged'])
    await store.put(name, big, { ...SMALL, fileName: 'årsbok 2026.tar' });
  await store.addPeer('peer-4');
  await store.settle();
  const records = await store.resources.list(FileRecord);
  const oldHeads = records
    .map(({ metadata }) => join(store.peerDir('peer-1'), 'files', metadata.name, 'head'))
    .map((path) => [path, readFileSync(path)]);

  await store.edit('file', { at: 0, remove: 1 }, 'X');
  await store.remove('deleted');
  await store.remove('purged', { purge: true });
  await store.settle();
  const before = paths(store);

  await loseState(store, () => oldHeads.forEach(([path, bytes]) => writeFileSync(path, bytes)));
  const { recovered, deleted, failed } = JSON.parse(
    (await store.run(['recover', '-o', 'json'])).stdout,
  );
  assert.equal(
    { recovered, deleted, failed },
    { recovered: ['default/file'], deleted: ['default/deleted'], failed: [] },
  );
  assert.ok((await store.get('file', { version: 1 })).equals(big));
  assert.ok((await store.get('file')).equals(Buffer.concat([Buffer.from('X'), big.subarray(1)])));
  await store.settle();
  assert.equal(paths(store), before, 'the node table came back too, so nothing moves');
  assert.is((await store.resource(StoredFile, 'file')).status.fileName, 'årsbok 2026.tar');

  await rejects(store.get('deleted'), /NotFound/);
  await store.call('POST', 'deleted', 'undelete');
  assert.ok((await store.get('deleted')).equals(big));
});

test('files are recovered from disks that have been given other names', async (t) => {
  const store = await startStore(t, { peers: 3 });
  await store.put('file', 'content', SMALL);
  await loseState(store, () =>
    [1, 2, 3].forEach((n) =>
      renameSync(store.peerDir(`peer-${n}`), store.peerDir(`disk-${4 - n}`)),
    ),
  );
  assert.is((await store.run(['recover'])).code, 0);
  await store.settle();
  assert.is(`${await store.get('file')}`, 'content');
  assert.is(store.shards().length, 3);
});

test('restored resources adopt their files, with new UIDs, no status and no sources', async (t) => {
  const store = await startStore(t, { peers: 3 });
  const redundancy = { copies: 2 };
  await store.resources.create(ConfigMap, {
    metadata: { name: 'gone', namespace: 'default' },
    data: { key: 'from a source' },
  });
  await store.apply(StoredFile, 'sourced', {
    source: { configMap: { name: 'gone', key: 'key' } },
    redundancy,
  });
  await store.put('uploaded', 'before the backup', redundancy);
  await store.settle();
  const [files, records] = [
    await store.resources.list(StoredFile),
    await store.resources.list(FileRecord),
  ];
  await store.put('uploaded', 'after the backup');

  await loseState(store);
  const restore = (kind, { metadata: { name, namespace }, spec }) =>
    store.resources.create(kind, { metadata: { name, namespace }, spec });
  // One record is restored too, and is a version behind the peers.
  await restore(
    FileRecord,
    records.find(({ spec }) => spec.head.name === 'uploaded'),
  );
  for (const file of files) await restore(StoredFile, file);
  await store.settle();
  assert.is(`${await store.get('sourced')}`, 'from a source');
  await store.condition(StoredFile, 'sourced', 'SourceUnavailable', 'SourceNotFound');
  assert.is(`${await store.get('uploaded')}`, 'after the backup');
  assert.is(store.shards().length, 3 * 2);
});

test('a missing or wrong master key is reported, and none is made', async (t) => {
  const store = await startStore(t, { peers: 2 });
  await store.put('file', 'content', { copies: 2 });
  await store.settle();
  const path = join(store.dir, 'master.key');
  const [right, before] = [readFileSync(path), paths(store)];

  rmSync(path);
  await store.condition(StoredFile, 'file', 'Stalled', 'MasterKeyMissing');
  await rejects(store.put('file', 'more'), /MasterKeyMissing/);
  writeFileSync(path, MasterKey.generate().format());
  await store.condition(Ring, 'ring', 'Stalled', 'MasterKeyWrong');

  await loseState(store, () => rmSync(path));
  await store.condition(Ring, 'ring', 'Stalled', 'MasterKeyMissing');
  assert.not.ok(existsSync(path));
  writeFileSync(path, MasterKey.generate().format());
  await store.condition(StoragePeer, 'peer-1', 'Stalled', 'MasterKeyWrong');
  await store.condition(Ring, 'ring', 'Stalled', 'MasterKeyWrong');

  writeFileSync(path, right);
  await store.settle();
  assert.is((await store.run(['recover'])).code, 0);
  assert.is(`${await store.get('file')}`, 'content');
  assert.equal(paths(store), before);
});

test('a rotation rewrites no data and shuts out the old key; re-encryption rewrites all', async (t) => {
  const store = await startStore(t, { peers: 3 });
  const texts = ['one', 'two'].map((text) => text.repeat(99));
  for (const text of texts) await store.put('file', text, SMALL);
  await store.settle();
  const before = paths(store);
  const [oldKey, newKey] = ['old', 'new'].map((name) => join(t.tempDir(), name));
  assert.is((await store.run(['key', 'export', '--file', oldKey])).code, 0);
  assert.is((await store.run(['key', 'rotate', '--file', newKey])).code, 0);
  assert.equal(paths(store), before);

  await loseState(store, () => cpSync(oldKey, join(store.dir, 'master.key')));
  const refused = await store.run(['recover']);
  assert.is.not(refused.code, 0);
  assert.match(refused.stdout + refused.stderr, /rotation/);
  cpSync(newKey, join(store.dir, 'master.key'));
  await until('the new key recovers it', async () => (await store.run(['recover'])).code === 0);
  await store.settle();
  assert.equal(paths(store), before);

  assert.is((await store.run(['key', 'reencrypt', 'file'])).code, 0);
  await store.settle();
  assert.is(paths(store).length, before.length);
  assert.not.ok(paths(store).some((path) => before.includes(path)));
  assert.equal([`${await store.get('file', { version: 1 })}`, `${await store.get('file')}`], texts);
});

test.run();
