// A local store whose processes and wires are ours. Its peers are `remote`, each behind a proxy.
import { mkdirSync, mkdtempSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Connection } from '../../cli/connect/connection.js';
import { connectLocal } from '../../cli/connect/local.js';
import { ResourceFolder } from '../../cli/local/resource-folder.js';
import { MasterKey } from '../../core/keys/master-key.js';
import { encodePublicKey } from '../../core/peer/grant.js';
import { validate } from '../../crds/schema/validate.js';
import { StoragePeer } from '../../crds/storage-peer.js';
import { FIRST_MEMBERS, OPERATOR, PEERS } from './plan.js';
import { Proxy, Victim, type Program } from './processes.js';

/** The longest outages of a plan outlast each of these. */
const SETTINGS = {
  'peers.probeInterval': '1500ms',
  'peers.awayGrace': '1s',
  'peers.timeout': '2s',
  'writes.sessionTimeout': '3s',
  'writes.keepInterrupted': '2s',
};

export class Rig {
  readonly dir = mkdtempSync(join(tmpdir(), 'ringvault-chaos-'));
  readonly victims = new Map<string, Victim>();
  readonly proxies = new Map<string, Proxy>();
  readonly crashes: string[] = [];
  /** What was done and what the processes said, in order. */
  log: string[] = [];
  connection!: Connection;
  readonly #urls = new Map<string, string>();

  /** `dist` is the folder of the build to run. */
  async start(dist: string): Promise<void> {
    const key = MasterKey.generate();
    writeFileSync(join(this.dir, 'master.key'), key.format(), { mode: 0o600 });
    await Promise.all(PEERS.map((name) => this.#startPeer(name, dist, key)));
    const state = await ResourceFolder.open(join(this.dir, 'state'));
    for (const name of FIRST_MEMBERS) await state.create(StoragePeer, this.peerResource(name));

    const sets = Object.entries(SETTINGS).flatMap((setting) => ['--set', setting.join('=')]);
    await this.#run(OPERATOR, {
      args: [join(dist, 'ringvault.js'), 'local', 'up', '--dir', this.dir, ...sets],
      ended: () => rmSync(join(this.dir, 'endpoint.json'), { force: true }),
    });
    this.connection = await connectLocal(this.dir, 'default');
  }

  note(text: string): void {
    this.log.push(`${new Date().toISOString().slice(11, 23)} ${text}`);
  }

  peerResource(name: string): StoragePeer {
    const spec = { backend: { remote: { url: this.#urls.get(name) } } };
    return validate(StoragePeer, { metadata: { name }, spec });
  }

  diskOf(name: string): string {
    return join(this.dir, 'disks', name);
  }

  /** All at once, as when a volume is swapped under a running agent. */
  wipe(name: string): void {
    const [disk, old] = [this.diskOf(name), join(this.dir, 'wiped')];
    renameSync(disk, old);
    mkdirSync(disk, { recursive: true });
    rmSync(old, { recursive: true, maxRetries: 5 });
  }

  async close({ keep }: { keep: boolean }): Promise<void> {
    await Promise.all([...this.victims.values()].map((victim) => victim.end()));
    for (const proxy of this.proxies.values()) proxy.close();
    if (!keep) rmSync(this.dir, { recursive: true, force: true });
  }

  async #startPeer(name: string, dist: string, key: MasterKey): Promise<void> {
    const proxy = new Proxy();
    this.proxies.set(name, proxy);
    this.#urls.set(name, await proxy.listen());
    mkdirSync(this.diskOf(name), { recursive: true });
    await this.#run(name, {
      args: [join(dist, 'peer.js')],
      env: {
        RINGVAULT_PEER_NAME: name,
        RINGVAULT_PORT: '0',
        RINGVAULT_DATA_DIR: this.diskOf(name),
        RINGVAULT_OWNER_KEYS: encodePublicKey(key.signer),
        RINGVAULT_AUDITOR_KEYS: encodePublicKey(key.auditor.signer),
      },
      started: (line) => (proxy.port = Number(new URL(JSON.parse(line).url).port)),
      ended: () => (proxy.port = undefined),
    });
  }

  #run(name: string, program: Omit<Program, 'log' | 'crashed'>): Promise<unknown> {
    const victim = new Victim({
      ...program,
      log: (line) => this.note(`  [${name}] ${line}`),
      crashed: (how) => this.crashes.push(`${name} ended by itself (${how})`),
    });
    this.victims.set(name, victim);
    return victim.started;
  }
}
