import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import * as assert from 'uvu/assert';
import { Origin } from '../../auditor-image/delegate/origin.js';
import { ResourceFolder } from '../../cli/local/resource-folder.js';
import { seededBytes } from '../../core/content/testing/bytes.js';
import { parseAuditorCredentials } from '../../core/keys/auditor-credentials.js';
import { PeerClient } from '../../core/peer/client.js';
import { rejects, suite, until } from '../../core/testing/suite.js';
import { FileRecord } from '../../crds/internal/file-record.js';
import { StoragePeer } from '../../crds/storage-peer.js';
import { StoredFile } from '../../crds/stored-file.js';
import { all } from '../../peer-image/testing/peers.js';
import { COMMAND, flipBit, startStore } from '../local/store.js';
import { audit, series, statements, sum } from './scene.js';

const test = suite('delegation', { timeoutMs: 300_000 });
const { signal } = new AbortController();

async function delegated(t, name, ...flags) {
  const store = await startStore(t, { peers: 2 });
  await store.apply(StoredFile, 'telling-name', { redundancy: { copies: 2 }, keepVersions: 1 });
  await store.put('telling-name', seededBytes(3000));
  await audit(store, 'telling-name');
  const path = join(t.tempDir(), 'bundle.json');
  const { code, stderr } = await store.run(['delegate', name, '--file', path, ...flags]);
  assert.is(code, 0, stderr);
  return { store, path, bundle: JSON.parse(readFileSync(path, 'utf8')) };
}

test('one outside auditor finds damage in one of two installations, until it is revoked', async (t) => {
  const [east, west] = [await delegated(t, 'east'), await delegated(t, 'west')];
  const dir = t.tempDir();
  const args = ['auditor', '--bundle', east.path, west.path, '--period', '400ms', '--dir', dir];
  const child = spawn(process.execPath, [COMMAND, ...args], {
    stdio: ['ignore', 'pipe', 'ignore'],
  });
  const exited = once(child, 'exit');
  t.defer(() => (child.kill(), exited));
  const [line] = await Promise.race([once(createInterface(child.stdout), 'line'), exited]);
  const url = /http:\S+/.exec(line)[0];
  const read = async (name, labels) => series(await (await fetch(url)).text(), name, labels);
  const passes = async (installation) =>
    sum(await read('audit_challenges_total', { installation, scheme: 'Merkle', result: 'Passed' }));

  // Its catalogue lags behind these edits, which must cost no peer anything.
  for (let i = 0; i < 5; i++) await west.store.edit('telling-name', { at: 0 }, 'more');
  const [victim] = east.store.shards();
  flipBit(victim.path);
  const blamed = { installation: 'east', peer: victim.peer };
  await until('it is found', async () => (await read('peer_trust', blamed))[0] === -0.1);
  assert.equal((await audit(east.store, 'telling-name', { full: true })).failedPeers, [
    victim.peer,
  ]);
  await east.store.settle();
  const before = await passes('east');
  await until('audits go on', async () => (await passes('east')) >= before + 24);
  assert.ok(await passes('west'));
  assert.is(
    sum(await read('audit_challenges_total', { installation: 'west', result: 'Failed' })),
    0,
  );

  assert.is((await east.store.run(['delegate', '--revoke', 'east'])).code, 0);
  await until('it is shut out', async () => (await read('delegation_up')).join() === '0,1');
  child.kill();
  assert.equal(await exited, [0, null]);
  const kept = await ResourceFolder.open(join(dir, 'east'));
  for (const type of ['Failure', 'Repair']) {
    assert.equal(
      (await statements(kept, type)).map(({ peer, shard }) => [peer, shard]),
      [[victim.peer, victim.name]],
    );
  }
  assert.not.match(JSON.stringify(await kept.list(FileRecord)), 'telling-name');
  const refused = await east.store.run(['auditor', '--bundle', east.path]);
  assert.is(refused.code, 6);
  assert.match(refused.stderr, 'was revoked');
});

test('a bundle audits, and does nothing else', async (t) => {
  const { store, path, bundle } = await delegated(t, 'acme');
  assert.is(statSync(path).mode & 0o777, 0o600);
  const { signer } = parseAuditorCredentials(bundle.credentials);
  const origin = await Origin.reach(bundle, signer, signal);
  const { head } = (await store.record('telling-name')).spec;
  const catalogue = JSON.stringify(await origin.catalogue(signal));
  assert.match(catalogue, head.id);
  for (const secret of [head.name, head.key.wrapped, head.versions[0].sha256]) {
    assert.not.ok(catalogue.includes(secret));
  }

  const name = 'peer-1';
  const relayed = new PeerClient({ name, url: origin.relayUrl(name), signer });
  const [shard] = await all(relayed.listShards(head.id));
  const fenced = { fence: Number.MAX_SAFE_INTEGER };
  await rejects(relayed.deleteShards(head.id, [shard.name], fenced), /HTTP 40[13]/);
  await rejects(relayed.putShard(head.id, shard.name, Buffer.of(1), fenced), /HTTP 40[13]/);
  await rejects(relayed.getHead(head.id), /HTTP 403/);
  const { url } = (await store.resource(StoragePeer, name)).status;
  await rejects(all(new PeerClient({ name, url, signer }).listShards(head.id)), /Refused/);
  assert.equal(await all(relayed.listShards(head.id)), [shard]);

  const listed = await store.run(['delegate', '--list', '-o', 'json']);
  assert.is(JSON.parse(listed.stdout)[0].name, 'acme');
  assert.is((await store.run(['delegate', 'acme'])).code, 7);
  assert.is((await store.run(['delegate', '--revoke', 'nobody'])).code, 3);
  for (const text of ['', '[]', JSON.stringify({ ...bundle, name: '../up' })]) {
    writeFileSync(path, text);
    assert.is((await store.run(['auditor', '--bundle', path])).code, 2, text);
  }
  rmSync(path);

  const brief = JSON.parse((await store.run(['delegate', '--expires', '1ms'])).stdout);
  const expired = parseAuditorCredentials(brief.credentials).signer;
  await rejects(Origin.reach(brief, expired, signal), /Unauthorized/);
});

test.run();
