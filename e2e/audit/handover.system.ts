// With RINGVAULT_TEST_FILES set, the handover uses that many files and is also timed.
import * as assert from 'uvu/assert';
import { parseSigned } from '../../core/audit/history.js';
import { Ownership } from '../../core/audit/ownership.js';
import { seededBytes } from '../../core/content/testing/bytes.js';
import { suite, until } from '../../core/testing/suite.js';
import { Lease } from '../../crds/built-in.js';
import { FileRecord } from '../../crds/internal/file-record.js';
import { startStore } from '../local/store.js';
import { NAMES, series, setPolicy, startRing, stopOwnAuditors } from './scene.js';

const test = suite('handover between auditors', { timeoutMs: 1_800_000 });

test("when an auditor dies, the others take over its files and no one else's", async (t) => {
  const isTimed = !!process.env.RINGVAULT_TEST_FILES;
  const count = Number(process.env.RINGVAULT_TEST_FILES ?? 18);
  const [period, leaseSeconds] = isTimed ? [10_000, 15] : [500, 6];
  const store = await startStore(t, { peers: 3 });
  await stopOwnAuditors(store);
  for (let i = 0; i < count; i++) await store.put(`file-${i}`, seededBytes(1000, i), { copies: 2 });
  await setPolicy(store, { period: `${period}ms`, cycleLength: 65_536 });

  const proofs = new Map();
  const onWrite = (kind, record) => {
    const { statement } = kind === FileRecord && parseSigned(record.status.proof);
    if (statement) proofs.set(statement.id, statement);
  };
  const doomed = new Ownership(NAMES).ownerOf((await store.record('file-0')).metadata.name);
  // On a loaded machine a survivor's Lease could lapse too, and rightly move its files.
  const { auditors, owners } = await startRing(t, store, (name) => ({
    onWrite,
    leaseSeconds: name === doomed ? leaseSeconds : 600,
  }));
  const since = (time) => [...proofs.values()].filter((each) => Date.parse(each.time) > time);
  const everyFileIsAudited = (time) =>
    until(
      'every file is audited',
      () => new Set(since(time).map(({ file }) => file.id)).size === count,
      300_000,
    );
  await everyFileIsAudited(Date.now());
  const pages = await Promise.all(auditors.map(({ metrics }) => metrics()));
  assert.is(series(pages.join('\n'), 'peer_trust').length, 3, 'each peer is reported once');

  const killTime = Date.now();
  const victim = auditors.find(({ identity }) => identity === doomed);
  await victim.kill();
  assert.ok(await store.resource(Lease, `auditor.${victim.identity}`));
  await everyFileIsAudited(killTime);
  for (const { file, auditor } of since(killTime)) {
    const owner = owners.ownerOf(file.id);
    assert.ok(auditor === owner || owner === victim.identity);
  }

  const last = new Map();
  let longest = 0;
  for (const { file, time } of since(0)) {
    const now = Date.parse(time);
    if (now > killTime) longest = Math.max(longest, now - (last.get(file.id) ?? now));
    last.set(file.id, now);
  }
  const allowed = 5 * period + 1000 * leaseSeconds;
  if (!isTimed) return;
  console.log(`longest wait of ${count} files: ${longest} ms; schedule plus Lease: ${allowed} ms`);
  assert.ok(longest <= allowed);
});

test.run();
