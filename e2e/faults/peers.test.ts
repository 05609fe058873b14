import { existsSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import * as assert from 'uvu/assert';
import { seededBytes } from '../../core/content/testing/bytes.js';
import { rejects, suite, until } from '../../core/testing/suite.js';
import { updateStatus } from '../../crds/client/update.js';
import { conditionOf } from '../../crds/conditions.js';
import { NodeTable } from '../../crds/internal/node-table.js';
import { Ring } from '../../crds/internal/ring.js';
import { ANNOTATIONS } from '../../crds/names.js';
import { StoragePeer } from '../../crds/storage-peer.js';
import { StoredFile } from '../../crds/stored-file.js';
import { startStore } from '../local/store.js';
import { MiB } from './uploads.js';

const test = suite('peers that come, go and fail');
const namesOn = (store, peer) =>
  store
    .shards()
    .filter((each) => each.peer === peer)
    .map(({ name }) => name)
    .sort();
const epochOf = async (store) => (await store.resource(Ring, 'ring')).spec.epoch;

async function fill(store, query, count = 12) {
  for (let i = 0; i < count; i++) await store.put(`file-${i}`, `content ${i}`, query);
  await store.settle();
  return async () => {
    for (let i = 0; i < count; i++) assert.is(`${await store.get(`file-${i}`)}`, `content ${i}`);
  };
}

test('a peer that returns empty is refilled, running or restarted', async (t) => {
  const store = await startStore(t, { peers: 3 });
  await store.put('file', seededBytes(10 * MiB, 1), { redundancy: '2+1' });
  await store.settle();

  const refilled = async (peer, lose) => {
    const before = namesOn(store, peer);
    await lose();
    await until(`${peer} is refilled`, () => namesOn(store, peer).join() === before.join());
    await store.settle();
    assert.is((await store.resource(StoragePeer, peer)).status.trust.score, '0');
  };
  await refilled('peer-1', () => store.wipePeer('peer-1'));
  await refilled('peer-2', async () => {
    await store.stopPeer('peer-2');
    store.wipePeer('peer-2');
    await store.startPeer('peer-2');
  });
  assert.is((await store.run(['audit', 'file', '--full'])).code, 0);
});

test('one disk under two names is refused, and nothing is erased', async (t) => {
  const store = await startStore(t, { peers: 3 });
  const check = await fill(store, { copies: 2 }, 6);
  const [before, epoch] = [namesOn(store, 'peer-1'), await epochOf(store)];

  symlinkSync(store.peerDir('peer-1'), store.peerDir('a-twin'));
  await store.addPeer('a-twin');
  assert.match(
    (await store.condition(StoragePeer, 'a-twin', 'Stalled', 'DuplicateStore')).message,
    'peer-1',
  );
  await store.resources.delete(StoragePeer, { name: 'a-twin' });
  await store.settle();
  assert.equal([namesOn(store, 'peer-1'), await epochOf(store)], [before, epoch]);
  await check();
});

test('writes go on while a peer is down, down to a minimum', async (t) => {
  const store = await startStore(t, { peers: 5 });
  await store.stopPeer('peer-1');
  assert.equal((await store.put('file', 'content')).absent, ['peer-1']);
  await store.condition(StoredFile, 'file', 'Degraded', 'Incomplete');
  await store.condition(StoredFile, 'file', 'Ready', 'Degraded');

  await store.stopPeer('peer-2');
  await rejects(
    store.put('file', 'more'),
    /PeersUnavailable: a block must reach 4 peers.*peer-[12].*peer-[12]/,
  );
  assert.is(`${await store.get('file')}`, 'content');

  await Promise.all(['peer-1', 'peer-2'].map((peer) => store.startPeer(peer)));
  await store.settle();
  assert.is(conditionOf(await store.resource(StoredFile, 'file'), 'Degraded'), undefined);
  assert.is(store.shards().length, 5);
});

test('a peer that stays away is replaced, but many at once are not', async (t) => {
  const store = await startStore(t, { peers: 5, settings: { 'peers.awayGrace': '1h' } });
  const check = await fill(store, { copies: 3 });
  const epoch = await epochOf(store);
  await Promise.all(['peer-1', 'peer-2'].map((peer) => store.stopPeer(peer)));
  await store.condition(Ring, 'ring', 'ManyPeersAway', 'NotReshuffling');

  await store.stop();
  await store.start({ settings: { 'peers.awayGrace': '1ms' } });
  await store.condition(Ring, 'ring', 'ManyPeersAway', 'NotReshuffling');
  await check();
  assert.is(await epochOf(store), epoch);

  await store.startPeer('peer-2');
  await until('peer-1 is out', async () => (await epochOf(store)) > epoch);
  await store.settle({ ignore: /^StoragePeer peer-1/ });
  assert.is(store.shards().filter(({ peer }) => peer !== 'peer-1').length, 12 * 3);

  await store.startPeer('peer-1');
  await store.settle();
  assert.is(store.shards().length, 12 * 3, 'it rejoins, and no spare copy stays');
  await check();
});

test('changes that overlap end in one balanced ring, and a last removal waits', async (t) => {
  const store = await startStore(t, { peers: 3 });
  const check = await fill(store, { redundancy: '2+1' });

  await store.resources.delete(StoragePeer, { name: 'peer-1' });
  assert.match(
    (await store.condition(StoragePeer, 'peer-1', 'Drained', 'TooFewPeers')).message,
    /need 3 peers/,
  );

  const manifest = join(t.tempDir(), 'peer.yaml');
  writeFileSync(
    manifest,
    'apiVersion: ringvault.dev/v1alpha1\nkind: StoragePeer\nmetadata: {name: peer-4}\nspec: {backend: {directory: {}}}\n',
  );
  const plan = JSON.parse((await store.run(['ring', 'plan', '-f', manifest, '-o', 'json'])).stdout);
  assert.equal(plan.tables, [{ width: 3, movedFraction: 0.25 }]);

  await store.run(['ring', 'pause']);
  await store.addPeer('peer-4');
  await until(
    'the backlog is reported',
    async () => (await store.resource(Ring, 'ring')).status.filesToMove === 12,
  );
  assert.ok((await store.resource(Ring, 'ring')).status.bytesToMove > 0);
  assert.equal(namesOn(store, 'peer-4'), []);

  await store.run(['ring', 'resume']);
  await store.addPeer('peer-5', { weight: 2, zone: 'b' });
  await store.patch(StoragePeer, 'peer-2', { spec: { zone: 'b' } });
  await store.patch(StoragePeer, 'peer-3', { spec: { weight: 3 } });
  await check();
  await store.patch(StoragePeer, 'peer-4', { spec: { drain: true } });
  await store.settle();

  assert.not.ok(existsSync(store.peerDir('peer-1')));
  assert.equal(
    ['peer-2', 'peer-3', 'peer-4', 'peer-5'].map((peer) => namesOn(store, peer).length),
    [12, 12, 0, 12],
  );
  await until(
    'old tables are dropped',
    async () => (await store.resources.list(NodeTable)).length === 1,
  );
  assert.match((await store.run(['ring'])).stdout, /peer-3 +- +3 +50\.0% +33\.3% \(33\.3%\)/);
  await check();
});

test('a distrusted peer is emptied until a person pardons it', async (t) => {
  const store = await startStore(t, { peers: 3 });
  const check = await fill(store, { copies: 2 });
  const distrust = (name) =>
    updateStatus(
      store.resources,
      StoragePeer,
      { name },
      ({ status }) => void (status.trust.score = '-0.5'),
    );

  await distrust('peer-1');
  await store.condition(StoragePeer, 'peer-1', 'Drained', 'Empty');
  assert.equal(namesOn(store, 'peer-1'), []);
  await distrust('peer-2');
  await store.condition(StoragePeer, 'peer-2', 'Drained', 'TooFewPeers');

  await store.patch(StoragePeer, 'peer-1', {
    metadata: { annotations: { [ANNOTATIONS.pardon]: 'new disk' } },
  });
  await store.condition(StoragePeer, 'peer-2', 'Drained', 'Empty');
  assert.is(namesOn(store, 'peer-1').length, 12);
  assert.is((await store.resource(StoragePeer, 'peer-1')).status.trust.score, '0');
  await check();
});

test('full peers refuse writes and say so, while reads and deletes work', async (t) => {
  const store = await startStore(t, { peers: 0 });
  for (const name of ['a', 'b'])
    await store.addPeer(name, { backend: { directory: { size: '3Mi' } } });
  await store.settle();
  const content = seededBytes((1.9 * MiB) | 0, 1);
  await store.put('first', content, { copies: 2 });

  await rejects(
    store.put('second', seededBytes((1.9 * MiB) | 0, 2), { copies: 2 }),
    /PeersFull.*add peers/,
  );
  assert.ok((await store.get('first')).equals(content));
  await store.remove('first', { purge: true });
  await until('there is room again', () => store.put('second', content));
});

test.run();
