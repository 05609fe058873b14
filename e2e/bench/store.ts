// A local store, driven through the built command as a user would.
import { until } from '../../core/testing/suite.js';
import { COMMAND, startStore, type TestStore } from '../local/store.js';
import { run } from '../tools/command.js';
import type { Bench } from './bench.js';
import { timed, type Groups, type Sample } from './meter.js';

export const PEERS = Array.from({ length: 6 }, (_, index) => `peer-${index + 1}`);
export const SETTLE = { timeoutMs: 3_600_000 };

/** Local mode's own intervals, in place of the quicker ones of the tests. */
const SETTINGS = { 'peers.probeInterval': '1s', 'sources.pollInterval': '1s' };

export class BenchStore {
  private constructor(
    private readonly bench: Bench,
    readonly local: TestStore,
    /** The peers that this store runs itself. */
    private readonly agents: string[],
  ) {}

  /** With directory peers. */
  static async start(bench: Bench, { peers = PEERS.length } = {}): Promise<BenchStore> {
    const local = await startStore(bench, { peers, settings: SETTINGS });
    return new BenchStore(bench, local, PEERS.slice(0, peers));
  }

  /** For a store that started with none. */
  async addPeers(backends: object[]): Promise<void> {
    for (const [i, backend] of backends.entries()) {
      await this.local.addPeer(PEERS[i], { backend });
      if (!('remote' in backend)) this.agents.push(PEERS[i]!);
    }
    await this.local.settle(SETTLE);
  }

  /** In local mode the gateway's process also holds the controllers and the auditors. */
  groups(without: string[] = []): Groups {
    const running = this.agents.filter((name) => !without.includes(name));
    return {
      gateway: [this.local.process.pid],
      peers: running.map((name) => this.local.peerPid(name)),
    };
  }

  command(...args: string[]): Promise<string> {
    return run([process.execPath, COMMAND, '--local', this.local.dir, ...args]);
  }

  async timed(work: () => Promise<unknown>, without?: string[]): Promise<Sample> {
    await this.bench.flush();
    return timed(this.groups(without), work);
  }

  /** The file's first audit follows at once. It is not timed, and is over when this returns. */
  async put(name: string, path: string): Promise<Sample> {
    const sample = await this.timed(() => this.command('put', name, path, '--redundancy', '4+2'));
    const verdict = async () => (await this.local.record(name)).status?.audit;
    await until(`${name} is audited`, verdict, SETTLE.timeoutMs);
    return sample;
  }

  /** Reads into a file, and fails unless that equals `original`. */
  async get(name: string, original: string, without?: string[]): Promise<Sample> {
    const copy = `${original}.copy`;
    const sample = await this.timed(() => this.command('get', name, copy), without);
    await run(['cmp', original, copy]);
    await run(['rm', copy]);
    return sample;
  }

  async purge(name: string): Promise<void> {
    await this.command('rm', name, '--purge');
    await this.local.settle(SETTLE);
  }
}
