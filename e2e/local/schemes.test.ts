import { readFileSync } from 'node:fs';
import * as assert from 'uvu/assert';
import { needsFirstAudit } from '../../auditor-image/needs.js';
import { auditFile } from '../../cli/audit/audit-file.js';
import { SCHEME_NAMES } from '../../core/audit/scheme.js';
import { seededBytes } from '../../core/content/testing/bytes.js';
import { suite, until } from '../../core/testing/suite.js';
import { AuditPolicy } from '../../crds/audit-policy.js';
import { updateStatus } from '../../crds/client/update.js';
import { FileRecord } from '../../crds/internal/file-record.js';
import { StoragePeer } from '../../crds/storage-peer.js';
import { flipBit, startStore } from './store.js';

const test = suite('the four schemes in local mode', { timeoutMs: 600_000 });
const REDUNDANCIES = { coded: { redundancy: '2+1' }, copied: { copies: 2 } };
/** Small enough for one audit to cover every byte, whatever the scheme. */
const SIZE = 500;

function setPolicy(store, name, spec) {
  const quiet = { quarantineThreshold: '-1', auditors: { replicas: 1 } };
  return store.apply(AuditPolicy, name, { ...quiet, ...spec });
}

/** Every write and repair is followed by a Merkle audit, which must not be what finds the damage. */
async function settle(store) {
  await store.settle({ timeoutMs: 180_000 });
  const audited = async () => !(await store.resources.list(FileRecord)).some(needsFirstAudit);
  await until('every file has had its first audit', audited, 180_000);
}

async function assertPasses(store, { name, scheme }) {
  const { result, message } = await auditFile(store.connection, name, { now: true });
  assert.is(result, 'Passed', `${name}: ${message}`);
  assert.match(message, `${scheme} challenges passed`);
  assert.not.match(message, 'not prepared');
  return message;
}

/** Damages a shard of the file's newest version, on `preferred` if that peer has one. */
async function assertFindsDamage(store, file, preferred) {
  const { spec, status } = await store.record(file.name);
  await assertPasses(store, file);
  const { untaggedTime } = (await store.record(file.name)).status;
  assert.is(untaggedTime, status.untaggedTime, `${file.name} lacks tags`);

  const newest = spec.head.versions.at(-1).root.shards;
  const own = store.shards(spec.head.id).filter(({ name }) => newest.includes(name));
  const victim = own.find(({ peer }) => peer === preferred) ?? own[0];
  const intact = readFileSync(victim.path);
  flipBit(victim.path, 100);
  const { failedPeers, message } = await auditFile(store.connection, file.name, { now: true });
  assert.equal(failedPeers, [victim.peer], `${file.name}: ${message}`);
  const shard = `shard ${victim.name.slice(0, 12)}( of block 0)?`;
  const expected = new RegExp(`${shard} \\(wrong, found by ${file.scheme}\\)`);
  assert.match(message, expected, `${file.name}: ${message}`);
  await until(`${file.name} is mended`, () => readFileSync(victim.path).equals(intact), 180_000);
}

test('each names exactly the guilty peer, after an edit, a repair, a move and a restart', async (t) => {
  const store = await startStore(t, { peers: 3 });
  const files = [];
  await setPolicy(store, 'default', {});
  for (const scheme of SCHEME_NAMES) {
    const policy = scheme.toLowerCase();
    await setPolicy(store, policy, { schemes: [scheme], parityToken: { blinding: true } });
    for (const [kind, query] of Object.entries(REDUNDANCIES)) {
      files.push({ name: `${policy}-${kind}`, scheme });
      await store.put(files.at(-1).name, seededBytes(SIZE), { ...query, policy });
    }
  }

  async function damageAll(preferred) {
    await settle(store);
    await Promise.all(files.map((file) => assertFindsDamage(store, file, preferred)));
  }

  await damageAll('peer-1');
  for (const { name } of files) await store.edit(name, { at: 10, remove: 5 }, 'an edit');
  await damageAll('peer-2');

  await store.addPeer('peer-4');
  await store.resources.delete(StoragePeer, { name: 'peer-1' });
  await damageAll('peer-4');

  await store.stop('SIGKILL');
  await store.start();
  await damageAll('peer-4');
});

test('a change of policy prepares files, tops them up, and drops what it no longer needs', async (t) => {
  const store = await startStore(t, { peers: 3 });
  await store.put('file', seededBytes(20_000), { copies: 2 });
  await settle(store);
  const { id } = (await store.record('file')).spec.head;
  const annexes = async () => (await store.record('file')).spec.head.annexes;
  const bare = store.shards(id).length;

  await setPolicy(store, 'default', { schemes: SCHEME_NAMES });
  await settle(store);
  for (const scheme of SCHEME_NAMES) {
    assert.match(await assertPasses(store, { name: 'file', scheme }), 'has no parity');
  }

  const table = (await annexes()).find(({ scheme }) => scheme === 'HashChallenge');
  const topped = async () => (await annexes()).find(({ name }) => name === table.name).challenges;
  await updateStatus(store.resources, FileRecord, { name: id }, ({ status }) => {
    status.cursors[table.name] = table.challenges - 1;
  });
  await settle(store);
  assert.ok((await topped()) >= table.challenges + 400);
  await assertPasses(store, { name: 'file', scheme: 'HashChallenge' });

  const hashChallenge = { retentionYears: 2 };
  await setPolicy(store, 'default', { schemes: ['HashChallenge'], hashChallenge });
  await settle(store);
  assert.is((await annexes()).length, 1);
  assert.ok((await topped()) >= table.challenges + 2 * 14 * 366);

  await setPolicy(store, 'default', { schemes: ['Merkle'] });
  await settle(store);
  assert.equal([await annexes(), store.shards(id).length], [[], bare]);
});

test.run();
