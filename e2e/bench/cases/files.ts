// Small files on a real API server, a tenth of --files and then all: storing them, one audit
// period, and a join.
import { once } from 'node:events';
import { mkdirSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import pLimit from 'p-limit';
import { needsFirstAudit } from '../../../auditor-image/needs.js';
import { isPlacedAt } from '../../../core/file/layout.js';
import { createLogger } from '../../../core/log.js';
import { until } from '../../../core/testing/suite.js';
import { AuditPolicy } from '../../../crds/audit-policy.js';
import { Cache } from '../../../crds/client/cache.js';
import { isReady } from '../../../crds/conditions.js';
import { FileRecord } from '../../../crds/internal/file-record.js';
import { NodeTable } from '../../../crds/internal/node-table.js';
import { StoragePeer } from '../../../crds/storage-peer.js';
import { StoredFile } from '../../../crds/stored-file.js';
import { bundle, WORKERS } from '../../../scripts/bundle.js';
import { startControlPlane, type ControlPlane } from '../api-server.js';
import { Bench } from '../bench.js';
import { metric, peakMemory, sum, timed, type Groups } from '../meter.js';
import { growth, MIB, round, target } from '../report.js';
import { PEERS } from '../store.js';

/** The audit period is this long for each file, so that every size is audited at one rate. */
const PERIOD_MS_PER_FILE = 20;
const ROLES = ['controllers', 'gateway', 'auditor'];
const AT_REST = 'at rest';
const DEFAULT = { name: 'default' };

/** What a file costs, by the name of the measure. */
type Costs = Record<string, number>;

export async function measure({ options }: Bench): Promise<void> {
  const [few, many]: Costs[] = [{}, {}];
  await Bench.with(options, (bench) => measureWith(bench, Math.ceil(options.files / 10), few));
  await Bench.with(options, (bench) => measureWith(bench, options.files, many));
  for (const name of Object.keys(many)) growth(name, few[name], many[name]);
}

async function measureWith(bench: Bench, count: number, costs: Costs): Promise<void> {
  const plane = await startControlPlane(bench);
  const { client } = plane;
  const stop = new AbortController();
  bench.defer(() => stop.abort());
  const [files, records, tables] = await Promise.all(
    [StoredFile, FileRecord, NodeTable].map((kind) =>
      Cache.start(client, kind, { signal: stop.signal, log: createLogger('bench') }),
    ),
  );
  const everyOne = async (cache, holds): Promise<void> => {
    while (cache.list().filter(holds).length < count) await sleep(250);
  };
  const addPeers = async (names: string[], total: number): Promise<number> => {
    const spec = { backend: { directory: { size: '1Ti' } } };
    for (const name of names) await client.create(StoragePeer, { metadata: { name }, spec });
    const table = () => tables.list().find(({ spec }) => spec.members.length === total);
    return (await until(`the ring has ${total} peers`, table)).spec.epoch;
  };
  const setPeriod = (period: string) => client.patch(AuditPolicy, DEFAULT, { spec: { period } });

  const roles = await Roles.bundled(bench, plane);
  await client.create(AuditPolicy, { metadata: DEFAULT, spec: {} });
  await roles.start('controllers', await roles.start('gateway'));
  await addPeers(PEERS, 6);
  await roles.start('auditor');

  const peak = (role: string): number => round(peakMemory(roles.groups()[role]![0]!) / MIB);
  const stage = async (name: string, work: () => Promise<unknown>): Promise<void> => {
    const before = await requests(plane);
    const { seconds, cpu } = await timed(roles.groups(), work);
    const each = (value: number) => round(value / count);
    const used = Object.entries(cpu)
      .filter(([, s]) => s > 0)
      .map(([group, s]) => `${group} ${each(1000 * s)}`);
    const [writes, reads] = (await requests(plane)).map((after, i) => each(after - before[i]!));
    if (name !== AT_REST) {
      costs[`${name}: CPU`] = sum(Object.values(cpu)) / count;
      costs[`${name}: API calls`] = writes + reads;
    }
    console.log(
      `${name}: ${round(seconds)} s. Per file: ${writes} API writes, ${reads} reads; ` +
        `CPU ms: ${used.join(', ')}. Peak MiB: ${ROLES.map((r) => `${r} ${peak(r)}`).join(', ')}`,
    );
  };

  console.log(`${count} files of 1 KiB, 4+2`);
  await stage('store, and audit once', async () => {
    const { seconds } = await timed({}, async () => {
      const inTurn = pLimit(16);
      await Promise.all(
        Array.from({ length: count }, (_, i) => inTurn(() => client.create(StoredFile, small(i)))),
      );
      await everyOne(files, isReady);
    });
    costs['time to Ready'] = seconds / count;
    console.log(`all Ready: ${round(seconds)} s`);
    await everyOne(records, (record) => !needsFirstAudit(record));
    await everyOne(files, ({ status }) => status?.audit);
  });
  await stage(AT_REST, () => sleep(20_000));
  await stage('an audit period', async () => {
    await setPeriod(`${Math.ceil((count * PERIOD_MS_PER_FILE) / 1000)}s`);
    await sleep(count * PERIOD_MS_PER_FILE);
    await setPeriod('24h');
    await untilQuiet(plane);
  });
  await stage('a seventh peer joins', async () => {
    const epoch = await addPeers(['peer-7'], 7);
    await everyOne(records, ({ spec }) => isPlacedAt(spec.head.placement, epoch) && !spec.garbage);
  });

  for (const role of ROLES)
    target(`${role} with ${count} files, peak memory`, peak(role), { unit: ' MiB', atMost: 400 });
}

function small(index: number): object {
  return {
    metadata: { name: `file-${index}`, namespace: 'default' },
    spec: {
      source: { inline: `${index}`.padEnd(1024, '.') },
      redundancy: { dataShards: 4, parityShards: 2 },
    },
  };
}

/** Writes and reads of Ringvault's kinds and of Events, as the API server counts them. */
async function requests(plane: ControlPlane): Promise<number[]> {
  const text = await plane.metrics();
  return ['POST|PUT|PATCH|APPLY|DELETE', 'GET|LIST'].map((verbs) => {
    const labels = new RegExp(`(ringvault\\.dev"|resource="events").*verb="(${verbs})"`);
    return metric(text, 'apiserver_request_total', labels);
  });
}

/** Every visit begins with a read, so the auditor has caught up when those stop. */
async function untilQuiet(plane: ControlPlane): Promise<void> {
  for (let last; last !== (last = (await requests(plane))[1]);) await sleep(5000);
}

/** The processes of role.ts. They are bundled, as in the images, so that their memory is alike. */
class Roles {
  readonly #pids: Groups = {};

  private constructor(
    private readonly bench: Bench,
    private readonly plane: ControlPlane,
    private readonly dir: string,
  ) {}

  static async bundled(bench: Bench, plane: ControlPlane): Promise<Roles> {
    const dir = bench.tempDir();
    mkdirSync(join(dir, 'run'));
    await bundle(dir, { role: 'e2e/bench/role.ts', peer: 'peer-image/main.ts', ...WORKERS });
    return new Roles(bench, plane, dir);
  }

  /** Resolves with the role's address, if it has one. */
  async start(role: string, ...args: string[]): Promise<string> {
    const { bench, plane, dir } = this;
    const child = bench.daemon([process.execPath, join(dir, 'role.js'), role, dir, ...args], {
      env: { ...process.env, KUBECONFIG: plane.kubeconfig },
      stdio: ['ignore', 'inherit', 'inherit', 'ipc'],
    });
    this.#pids[role] = [child.pid!];
    const [reply] = await Promise.race([once(child, 'message'), once(child, 'exit')]);
    if (typeof reply !== 'string') throw new Error(`the ${role} did not start`);
    return reply;
  }

  groups(): Groups {
    const pidFiles = readdirSync(join(this.dir, 'run'));
    const peers = pidFiles.map((name) => Number(readFileSync(join(this.dir, 'run', name), 'utf8')));
    return { ...this.#pids, peers, 'API server and etcd': this.plane.pids };
  }
}
