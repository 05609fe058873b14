// Prints the figures of docs/schemes.md: node --import tsx e2e/bench/schemes.ts [PART...]
// Times are CPU time. Only the part `preparation` has real peers, with their network and disks.
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { SCHEME_NAMES } from '../../core/audit/scheme.js';
import { supplyFor } from '../../core/audit/tables/supply.js';
import { measureDetection, stepsToHit } from '../../core/audit/testing/detection.js';
import { daysPerCycle, daysToDetect } from '../../core/audit/testing/simulation.js';
import { TestFile, audit, draw, guiltyIn } from '../../core/audit/testing/store.js';
import { honestly, visit } from '../../core/audit/testing/store.js';
import { BOUNDS } from '../../core/block/chunker.js';
import { seededBytes } from '../../core/content/testing/bytes.js';
import { LEVELS } from '../../core/trust/levels.js';
import { formatSize } from '../../core/units.js';
import { AuditPolicy } from '../../crds/audit-policy.js';
import { startStore } from '../local/store.js';

const MIB = 2 ** 20;
const FILE_SIZE = 256 * MIB;
const CODE = { dataShards: 4, parityShards: 2 };

const round = (value) => Number(value.toPrecision(3));

/** The result of `work`, and the milliseconds of CPU that it took. */
async function timed(work) {
  const before = process.cpuUsage();
  const result = await work();
  const { user, system } = process.cpuUsage(before);
  return [result, (user + system) / 1000];
}

/** What it costs to put `count` challenges to one peer. */
async function auditCost(scheme, file, count) {
  const cost = { sent: 0, prove: 0, check: 0 };
  const [queue, drawing] = await timed(() => draw(scheme, [visit(file, count, ['peer-0'])]));
  cost.check += drawing;
  for (const { requests, verify } of queue.filter((each) => each.requests[0].peer === 'peer-0')) {
    const [answer, proving] = await timed(() => honestly(file)(requests[0]));
    cost.sent += requests[0].body.length + answer.length;
    cost.prove += proving;
    cost.check += (await timed(() => verify([answer])))[1];
  }
  return cost;
}

async function costs() {
  const file = new TestFile(CODE, BOUNDS);
  await file.write(seededBytes(FILE_SIZE));
  for (const name of file.heldBy('peer-0').keys()) file.open('peer-0', name);

  const rows = {};
  for (const scheme of SCHEME_NAMES) {
    await file.prepare(scheme, supplyFor(scheme));
    const extras = (await file.shards(file.annexes)).map(({ size }) => size);
    const stored = [...extras, ...[...file.tags.values()].map(({ length }) => length)];
    await audit(scheme, file, 1);
    rows[scheme] = {
      stored: formatSize(stored.reduce((sum, size) => sum + size, 0)),
    };
    for (const count of [6, 30]) {
      const runs = [];
      while (runs.length < 5) runs.push(await auditCost(scheme, file, count));
      const median = (key) => runs.map((run) => run[key]).sort((a, b) => a - b)[2];
      rows[scheme][`${count} challenges: sent, peer ms, auditor ms`] =
        `${formatSize(median('sent'))}, ${round(median('prove'))}, ${round(median('check'))}`;
    }
    file.annexes = [];
  }
  console.log(`A file of ${formatSize(FILE_SIZE)}, 4+2`);
  console.table(rows);
}

/** The CPU seconds that a process has used, in all and on its main thread, and its peak memory. */
function usageOf(pid) {
  const seconds = (path) => {
    const [user, system] = readFileSync(path, 'utf8').split(') ')[1].split(' ').slice(11, 13);
    return (Number(user) + Number(system)) / 100;
  };
  const [, peak] = /VmHWM:\s+(\d+)/.exec(readFileSync(`/proc/${pid}/status`, 'utf8'));
  const all = seconds(`/proc/${pid}/stat`);
  return { all, main: seconds(`/proc/${pid}/task/${pid}/stat`), peak: peak * 1024 };
}

/** A write and each preparation, in local mode with six peer processes. It needs Linux. */
async function preparation() {
  const dir = mkdtempSync(join(tmpdir(), 'ringvault-'));
  const settings = { 'peers.probeInterval': '10s', 'sources.pollInterval': '10s' };
  const store = await startStore({ defer() {} }, { dir, settings });
  const rows = {};
  const setPolicy = (spec) =>
    store.apply(AuditPolicy, 'default', { auditors: { replicas: 0 }, ...spec });
  const measure = async (name, work) => {
    const pids = [store.process.pid, ...[1, 2, 3, 4, 5, 6].map((i) => store.peerPid(`peer-${i}`))];
    const [before, start] = [pids.map(usageOf), performance.now()];
    await work();
    await store.settle({ timeoutMs: 3_600_000, ignore: /AuditPolicy/i });
    const after = pids.map(usageOf);
    rows[name] = {
      'elapsed s': round((performance.now() - start) / 1000),
      'CPU s, all processes': round(
        after.reduce((sum, { all }, i) => sum + all - before[i].all, 0),
      ),
      'CPU s, main thread': round(after[0].main - before[0].main),
      'peak memory so far': formatSize(after[0].peak),
    };
  };
  async function* gibibyte() {
    for (let i = 0; i < 256; i++) yield seededBytes(4 * MIB, i);
  }

  try {
    await setPolicy({});
    await store.settle({ ignore: /AuditPolicy/i });
    await measure('write', () => store.put('file', gibibyte(), { redundancy: '4+2' }));
    for (const scheme of SCHEME_NAMES.slice(1)) {
      await measure(scheme, () => setPolicy({ schemes: [scheme] }));
    }
    const year = { schemes: ['HashChallenge'], hashChallenge: { retentionYears: 1 } };
    await measure('HashChallenge, a year', () => setPolicy(year));
  } finally {
    await store.stop();
    rmSync(dir, { recursive: true, force: true });
  }
  console.log('A file of 1 GiB, 4+2');
  console.table(rows);
}

async function detection() {
  const rates = {};
  for (const scheme of SCHEME_NAMES) {
    const challenges = scheme === 'BLS' ? 2000 : 10_000;
    const { total, rate, expected } = await measureDetection(scheme, 4, challenges);
    rates[scheme] = { parts: total, challenges, measured: round(rate), predicted: round(expected) };
  }
  console.log('Challenges that notice 4 damaged parts');
  console.table(rates);

  console.log('Days to detect at LowTrust');
  console.table(
    [1, 2, 41].map((damaged) => {
      const days = (files) => round(daysToDetect({ trust: 0.1, files, damaged, runs: 10_000 }));
      const predicted = round(stepsToHit(4096, damaged, 5 * 16));
      return { damaged, 'one file': days(1), predicted, '100 files': days(100) };
    }),
  );

  console.log('Days per cycle, with 100 files on the peer');
  console.table(
    LEVELS.map(({ name, above }) => {
      const { table, clean } = daysPerCycle({ trust: above + 0.01, files: 100 });
      return { level: name, "a file's table": round(table), 'clean cycle': round(clean) };
    }),
  );
}

/** 10,000 challenges for each scheme, while the file is edited, collected, moved and prepared. */
async function honest() {
  for (const scheme of SCHEME_NAMES) {
    const file = await TestFile.of(scheme, { dataShards: 3, parityShards: 2 }, 3000);
    let [asked, failed] = [0, 0];
    for (let step = 0; asked < 10_000; step++) {
      await file.edit((step * 7919) % 2500, 500, seededBytes(500, step));
      await file.collect();
      file.peers[step % 5] = `peer-${step + 5}`;
      if (step % 2) await file.prepare(scheme, 200);
      const findings = await audit(scheme, file, 14);
      asked += findings.length;
      failed += guiltyIn(findings).length;
    }
    console.log(`${scheme}: honest peers failed ${failed} of ${asked} challenges`);
    if (failed) process.exitCode = 1;
  }
}

const PARTS = { preparation, costs, detection, honest };
for (const name of process.argv.length > 2 ? process.argv.slice(2) : Object.keys(PARTS)) {
  if (!Object.hasOwn(PARTS, name)) throw new Error(`choose among ${Object.keys(PARTS).join(', ')}`);
  await PARTS[name]();
}
