import { rmSync } from 'node:fs';
import * as assert from 'uvu/assert';
import { seededBytes } from '../../core/content/testing/bytes.js';
import { rejects, suite, until } from '../../core/testing/suite.js';
import { afterFailure, formatTrust } from '../../core/trust/trust.js';
import { openDamage } from '../../crds/audit-status.js';
import { callAuditor } from '../../crds/auditor-ring.js';
import { FileRecord } from '../../crds/internal/file-record.js';
import { newKey } from '../../peer-image/testing/peers.js';
import { startStore } from '../local/store.js';
import {
  addAuditor,
  audit,
  keyOf,
  NAMES,
  startRing,
  series,
  setPolicy,
  statements,
  stopOwnAuditors,
  sum,
  trustOf,
} from './scene.js';

const test = suite('the ring of auditors', { timeoutMs: 300_000 });

test('a failure is counted once, after whichever write its auditor dies', async (t) => {
  const store = await startStore(t, { peers: 2 });
  await stopOwnAuditors(store);
  await setPolicy(store, { quarantineThreshold: '-1', cycleLength: 65_536 });
  await store.put('file', seededBytes(1000), { copies: 2 });
  await store.settle();
  const [{ path, file: id }] = store.shards().filter(({ peer }) => peer === 'peer-1');

  // Five writes follow a failure: damage, trust, history, `counted`, and the end of `unlogged`.
  for (let i = 0, trust = 0; i < 5; i++) {
    let writes = -Infinity;
    const onWrite = (kind, object) => {
      if (kind === FileRecord && writes < 0 && openDamage(object.status).length) writes = 0;
      if (!['Lease', 'Event'].includes(kind.kind) && writes++ === i) void doomed.kill();
    };
    const doomed = await addAuditor(t, store, 'a', { onWrite });
    await audit(store, 'file', { now: true });
    rmSync(path);
    const answered = audit(store, 'file', { now: true });
    await until(`it has died after write ${i + 1}`, () => writes > i);
    await doomed.close();

    const heir = await addAuditor(t, store, 'a');
    await answered;
    await until('the repair is logged', async () => {
      const { status } = await store.resource(FileRecord, id);
      return status.repairs === i + 1 && !(await trustOf(store, 'peer-1')).unlogged;
    });
    await heir.close();
    trust = afterFailure(trust);
    assert.is((await trustOf(store, 'peer-1')).score, formatTrust(trust));
    assert.is((await statements(store.resources, 'Failure')).length, i + 1);
    assert.is((await statements(store.resources, 'Repair')).length, i + 1);
  }
});

test('one-time challenges that a dead auditor reserved are not used again', async (t) => {
  const store = await startStore(t, { peers: 2 });
  await stopOwnAuditors(store);
  await setPolicy(store, { schemes: ['HashChallenge'] });
  await store.put('file', seededBytes(100_000), { copies: 2 });
  await until('it is prepared', async () => (await store.record('file')).spec.head.annexes.length);
  const spent = async () => sum(Object.values((await store.record('file')).status?.cursors ?? {}));
  const sent = async () =>
    sum(series(await store.metrics(), 'agent_requests_total', { operation: 'challenge' }));

  const sentBefore = await sent();
  const doomed = await addAuditor(t, store, 'a', {
    onWrite: (kind) => kind === FileRecord && void doomed.kill(),
  });
  await until('it has reserved', spent);
  await doomed.close();
  assert.is(await sent(), sentBefore, 'nothing is sent before it is reserved');

  const reserved = await spent();
  await addAuditor(t, store, 'a');
  assert.match((await audit(store, 'file')).message, '12 of 12 HashChallenge');
  assert.is(await spent(), 2 * reserved);
  assert.ok((await sent()) > sentBefore);
});

test('any auditor takes a request for any file, but only with a grant', async (t) => {
  const store = await startStore(t, { peers: 2 });
  await stopOwnAuditors(store);
  await store.put('file', 'content', { copies: 2 });
  await rejects(store.call('POST', 'file', 'audit'), /no auditor is running/);
  const { auditors, owners } = await startRing(t, store);
  const file = (await store.record('file')).metadata.name;
  const { signer } = keyOf(store).auditor;

  for (const auditor of auditors) {
    const answer = await callAuditor(auditor, '/v1/audits', { file }, { signer });
    assert.equal([answer.result, answer.auditor], ['Passed', owners.ownerOf(file)]);
  }
  assert.match((await store.call('POST', 'file', 'audit', { full: true })).message, 'every byte');
  await rejects(callAuditor(auditors[0], '/v1/audits', { file }, { signer: newKey() }), /Refused/);
  await rejects(callAuditor(auditors[0], '/v1/audits', { file: '..' }, { signer }), /Invalid/);
});

test('BLS challenges to a peer are checked by one auditor, and counted by their own', async (t) => {
  const store = await startStore(t, { peers: 2 });
  await stopOwnAuditors(store);
  await setPolicy(store, { schemes: ['BLS'], timeout: '1m' });
  const names = Array.from({ length: 8 }, (_, i) => `file-${i}`);
  for (const name of names) await store.put(name, seededBytes(1000, name), { copies: 2 });
  const { auditors, owners } = await startRing(t, store);
  const readAll = (name, labels) =>
    Promise.all(auditors.map(async ({ metrics }) => sum(series(await metrics(), name, labels))));
  const read = async () => ({
    asked: await readAll('audit_challenge_duration_seconds_count', { scheme: 'BLS' }),
    passed: await readAll('audit_challenges_total', { scheme: 'BLS', result: 'Passed' }),
  });
  for (const name of names) {
    await until('it is tagged', async () => {
      return /BLS challenges/.test((await audit(store, name, { now: true })).message);
    });
  }

  const before = await read();
  await Promise.all(names.map((name) => audit(store, name, { now: true })));
  const after = await read();
  const ids = (await store.resources.list(FileRecord)).map(({ metadata }) => metadata.name);
  const leaders = ['peer-1', 'peer-2'].map((peer) => owners.ownerOf(`peer/${peer}`));
  for (const [i, name] of NAMES.entries()) {
    assert.is(after.asked[i] > before.asked[i], leaders.includes(name), `${name} asks`);
    const own = ids.filter((id) => owners.ownerOf(id) === name);
    assert.is(after.passed[i] - before.passed[i], 12 * own.length, `${name} counts`);
  }
});

test.run();
