import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import * as assert from 'uvu/assert';
import { seededBytes } from '../../core/content/testing/bytes.js';
import { suite, until } from '../../core/testing/suite.js';
import { INTERNAL_KINDS, PUBLIC_KINDS } from '../../crds/kinds.js';
import { StoragePeer } from '../../crds/storage-peer.js';
import { StoredFile } from '../../crds/stored-file.js';
import { flipBit, startStore } from './store.js';

const test = suite('the main job in local mode');
const MiB = 2 ** 20;

test('stores, audits, repairs, grows, shrinks and resumes', async (t) => {
  const store = await startStore(t);
  const content = Buffer.concat([Buffer.from('a telling phrase'), seededBytes(20 * MiB, 1)]);
  await store.put('quarterly-ledger', content);
  await store.apply(StoredFile, 'note', { source: { inline: 'hello' }, redundancy: { copies: 2 } });
  await store.settle();
  const { id } = (await store.resource(StoredFile, 'quarterly-ledger')).status;
  const shardCount = store.shards(id).length;

  for (const entry of readdirSync(join(store.dir, 'peers'), {
    recursive: true,
    withFileTypes: true,
  })) {
    const bytes = entry.isFile() ? readFileSync(join(entry.parentPath, entry.name), 'latin1') : '';
    assert.not.match(entry.name + bytes, /quarterly-ledger|a telling phrase/);
  }

  const [victim] = store.shards(id);
  const intact = readFileSync(victim.path);
  flipBit(victim.path);
  const audit = await store.run(['audit', 'quarterly-ledger', '--full']);
  assert.is(audit.code, 4, audit.stderr);
  assert.match(audit.stdout + audit.stderr, victim.peer);
  assert.is((await store.resource(StoragePeer, victim.peer)).status.trust.score, '-0.1');
  await store.settle();
  assert.ok(readFileSync(victim.path).equals(intact));

  await store.addPeer('peer-7');
  await store.settle();
  assert.ok(store.shards(id).some(({ peer }) => peer === 'peer-7'));
  assert.is(store.shards(id).length, shardCount, 'moved shards leave no copy behind');

  await store.resources.delete(StoragePeer, { name: 'peer-2' });
  await store.settle();
  assert.not.ok(existsSync(store.peerDir('peer-2')));
  assert.is(store.shards(id).length, shardCount);

  await store.stop('SIGKILL');
  await store.start();
  assert.ok((await store.get('quarterly-ledger')).equals(content));
  assert.is(`${await store.get('note')}`, 'hello');
});

test('a store at rest writes nothing', async (t) => {
  const store = await startStore(t);
  await store.put('file', 'content');
  await store.settle();
  await until(
    'the first audit is shown',
    async () => (await store.resource(StoredFile, 'file')).status.audit,
  );
  const kinds = [...PUBLIC_KINDS, ...INTERNAL_KINDS].filter(({ kind }) => kind !== 'AuditLog');
  const state = async () =>
    (await Promise.all(kinds.map((kind) => store.resources.list(kind))))
      .flat()
      .map(({ kind, metadata, status }) =>
        // Auditors add the first audit's passes to a peer's trust when they get round to it.
        kind === 'StoragePeer' ? { ...status, trust: undefined } : metadata.resourceVersion,
      );
  const passes = async () =>
    Number(
      /reconciles_total\{kind="StoragePeer",result="success"\} (\d+)/.exec(
        await store.metrics(),
      )[1],
    );

  const [before, from] = [await state(), await passes()];
  await until(
    'every peer has been reconciled five more times',
    async () => (await passes()) >= from + 30,
  );
  assert.equal(await state(), before);
});

test.run();
