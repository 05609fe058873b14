import { renameSync } from 'node:fs';
import { join } from 'node:path';
import * as assert from 'uvu/assert';
import { seededBytes } from '../../core/content/testing/bytes.js';
import { collect } from '../../core/file/collect.js';
import { rejects, suite, until } from '../../core/testing/suite.js';
import { AuditPolicy } from '../../crds/audit-policy.js';
import { update } from '../../crds/client/update.js';
import { FileRecord } from '../../crds/internal/file-record.js';
import { Ring } from '../../crds/internal/ring.js';
import { StoragePeer } from '../../crds/storage-peer.js';
import { StoredFile } from '../../crds/stored-file.js';
import { readerFor } from '../../operator/vault/reading.js';
import { startStore } from '../local/store.js';
import { secondLeader, secondVault } from './second-operator.js';
import { MiB, pausedUpload } from './uploads.js';

const test = suite('garbage collection');
const SMALL = { redundancy: '2+1' };
const paths = (store, id) =>
  store
    .shards(id)
    .map(({ path }) => path)
    .sort();

/** What the gateway's being frozen for hours would leave: a session that was never renewed. */
async function expireSessions(store, id) {
  await update(store.resources, FileRecord, { name: id }, ({ spec }) => {
    for (const session of spec.sessions) session.expiryTime = new Date(0).toISOString();
  });
}

test('an upload that pauses too long fails if collection ran, and is whole if not', async (t) => {
  const store = await startStore(t, { peers: 5, settings: { 'writes.sessionTimeout': '1h' } });

  const collected = await pausedUpload(store, 'collected');
  await expireSessions(store, collected.id);
  await until('its shards are collected', () => !store.shards(collected.id).length);
  assert.match((await collected.resume()).message, /given up|must reach/);
  await rejects(store.get('collected'), /no content/);

  assert.is((await store.run(['ring', 'pause', 'collection'])).code, 0);
  const spared = await pausedUpload(store, 'spared');
  await expireSessions(store, spared.id);
  await store.condition(Ring, 'ring', 'CollectionPaused', 'Paused');
  assert.is((await spared.resume()).version, 1);
  assert.is((await store.run(['ring', 'resume', 'collection'])).code, 0);

  await store.settle({ ignore: /NoContent/ });
  assert.ok((await store.get('spared')).equals(spared.content));
  assert.is((await store.run(['audit', 'spared', '--full'])).code, 0);
  assert.equal(store.shards(collected.id), []);
});

test('dropped versions, deleted files and interrupted uploads go, each in its time', async (t) => {
  const store = await startStore(t, { peers: 5, settings: { 'writes.keepInterrupted': '1s' } });
  for (const text of ['one', 'two', 'three', 'four'])
    await store.put('file', text.repeat(99), SMALL);
  await store.settle();
  const { id } = (await store.resource(StoredFile, 'file')).status;
  assert.is(store.shards(id).length, 3 * 3);
  await rejects(store.get('file', { version: 1 }), /it has 2, 3, 4/);

  await store.remove('file');
  await store.settle();
  await rejects(store.get('file'), /NotFound/);
  assert.is(store.shards(id).length, 3 * 3, 'kept, so that it can be brought back');
  assert.is((await store.call('POST', 'file', 'undelete')).version, 4);
  assert.is(`${await store.get('file', { version: 2 })}`, 'two'.repeat(99));

  const upload = await pausedUpload(store, 'interrupted');
  await upload.cutOff();
  await until('the interrupted upload has expired', () => !store.shards(upload.id).length);

  await store.stop();
  await store.start({ settings: { 'collection.keepDeleted': '500ms' } });
  for (const name of ['file', 'interrupted']) await store.remove(name);
  await until(
    'nothing is left',
    async () => !store.shards().length && !(await store.resources.list(FileRecord)).length,
  );
  await rejects(store.call('POST', 'file', 'undelete'), /may have been purged/);
});

test('a peer or a cache that lists nothing makes nobody delete anything', async (t) => {
  const store = await startStore(t, { peers: 4 });
  const content = seededBytes(12 * MiB, 1);
  await store.put('file', content, SMALL);
  await store.settle();
  const before = paths(store);
  const { head, fence } = (await store.record('file')).spec;
  const vault = await secondVault(t, store);
  const options = {
    fence: fence + 1,
    current: vault.currentLayout(),
    peers: vault.peers(),
    readerOf: (tree) => readerFor(vault, head, tree),
    signal: vault.signal,
  };

  // One peer shows no shards; then all do, so that the index itself is unreadable.
  const hide = (peer, from, to) =>
    renameSync(
      join(store.peerDir(peer), 'files', head.id, from),
      join(store.peerDir(peer), 'files', head.id, to),
    );
  await store.apply(AuditPolicy, 'default', { auditors: { replicas: 0 } });
  await store.settle();
  const holders = head.placement.holders;
  hide(holders[0], 'shards', 'hidden');
  assert.is((await collect(head, options)).length, 4);
  for (const peer of holders.slice(1)) hide(peer, 'shards', 'hidden');
  await rejects(collect(head, options), /Unreadable/);
  for (const peer of holders) hide(peer, 'hidden', 'shards');
  assert.equal(paths(store), before);

  // A leader to which no file and no record exists, while a holder is being deleted.
  const isHidden = (kind) => kind === FileRecord || kind === StoredFile;
  const blind = {
    ...store.resources,
    list: async (kind, selector) => (isHidden(kind) ? [] : store.resources.list(kind, selector)),
    watch: (kind, ...rest) =>
      isHidden(kind) ? rest[1].listed([]) : store.resources.watch(kind, ...rest),
  };
  await store.patch(Ring, 'ring', { spec: { pauseMoves: true } });
  const leader = await secondLeader(t, store, blind);
  await store.resources.delete(StoragePeer, { name: holders[0] });
  await store.condition(StoragePeer, holders[0], 'Drained', 'UnknownFiles');
  assert.equal(leader.removed, []);
  assert.ok(before.every((path) => paths(store).includes(path)));
  assert.ok((await store.get('file')).equals(content));
});

test('a leader that was cut off, and its collector, destroy nothing when they resume', async (t) => {
  const store = await startStore(t, { peers: 4 });
  await store.put('file', 'the first file of this name', SMALL);
  await store.settle();

  // What the old leader last saw: the file being deleted, and a head that needs nothing.
  const seen = await store.resource(StoredFile, 'file');
  const deleting = {
    ...seen,
    metadata: { ...seen.metadata, deletionTimestamp: new Date().toISOString() },
  };
  const { head, fence } = (await store.record('file')).spec;
  const vault = await secondVault(t, store);

  await store.remove('file', { purge: true });
  await store.put('file', 'the second', SMALL);
  await store.settle();
  const before = paths(store);

  const stale = {
    ...store.resources,
    watch: (kind, ...rest) =>
      kind === StoredFile ? rest[1].listed([deleting]) : store.resources.watch(kind, ...rest),
  };
  const leader = await secondLeader(t, store, stale);
  const late = {
    fence: fence + 1,
    current: vault.currentLayout(),
    peers: vault.peers(),
    signal: vault.signal,
  };
  const swept = await collect({ ...head, versions: [] }, late);
  assert.not.ok(
    store.shards().some(({ peer }) => swept.includes(peer)),
    'every holder refuses its fence',
  );
  await until('the old leader has had its turns', async () => (await leader.passes()) > 30);

  await store.settle();
  assert.equal(paths(store), before);
  assert.is(`${await store.get('file')}`, 'the second');
});

test('two writers that race make two whole versions, and a stale edit is refused', async (t) => {
  const store = await startStore(t, { peers: 5 });
  const slow = await pausedUpload(store, 'file');
  const quick = await store.put('file', 'quick');
  assert.equal([quick.version, (await slow.resume()).version], [1, 2]);
  assert.ok((await store.get('file')).equals(slow.content));
  assert.is(`${await store.get('file', { version: 1 })}`, 'quick');
  await rejects(store.put('file', 'late', {}, { 'if-match': quick.etag }), /PreconditionFailed/);

  await store.put('log', '');
  const results = await Promise.allSettled(
    [...'abcd'].map((letter) => store.edit('log', { at: 'end' }, letter)),
  );
  const won = [...'abcd'].filter((_, i) => results[i].status === 'fulfilled');
  assert.ok(won.length);
  assert.equal([...`${await store.get('log')}`].sort(), won);
  for (const { reason } of results) if (reason) assert.is(reason.reason, 'Conflict');
});

test.run();
