// A local store for tests: the built command in a process of its own, with real peer processes.
import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { fileURLToPath } from 'node:url';
import { connectLocal } from '../../cli/connect/local.js';
import { pendingWork, waitForNone } from '../../cli/status/wait.js';
import { until } from '../../core/testing/suite.js';
import { conditionOf, holds } from '../../crds/conditions.js';
import { FileRecord } from '../../crds/internal/file-record.js';
import { StoragePeer } from '../../crds/storage-peer.js';
import { StoredFile } from '../../crds/stored-file.js';
import { filePath } from '../../operator/gateway/api.js';

export const COMMAND = fileURLToPath(new URL('../../dist/ringvault.js', import.meta.url));

const QUICK = { 'peers.probeInterval': '300ms', 'sources.pollInterval': '300ms' };

/** `settings` are as for `--set`, such as `{ 'peers.awayGrace': '1s' }`. */
export async function startStore({ defer, tempDir }, { dir = tempDir(), ...options } = {}) {
  const store = new TestStore(dir, connectLocal(dir, 'default'));
  defer(() => store.stop());
  await store.start({ peers: 6, ...options });
  return store;
}

export class TestStore {
  /** All that the store and its peers have written to stderr. */
  log = '';

  constructor(dir, connection) {
    Object.assign(this, {
      dir,
      connection,
      resources: connection.resources,
      gateway: connection.gateway,
    });
  }

  async start({
    peers,
    settings = this.settings,
    env = this.env,
    command = this.command ?? COMMAND,
  } = {}) {
    Object.assign(this, { settings, env, command });
    const sets = Object.entries({ ...QUICK, ...settings }).flatMap(([name, value]) => [
      '--set',
      `${name}=${value}`,
    ]);
    const args = [
      'local',
      'up',
      '--dir',
      this.dir,
      ...(peers === undefined ? [] : ['--peers', `${peers}`]),
      ...sets,
    ];
    this.process = spawn(process.execPath, [command, ...args], {
      env: { ...process.env, ...env },
      stdio: ['ignore', 'pipe', 'pipe'],
    });
    this.exited = once(this.process, 'exit');
    this.process.stderr.on('data', (text) => {
      this.log += text;
      if (process.env.RINGVAULT_LOG_LEVEL) process.stderr.write(text);
    });
    const [line] = await Promise.race([
      once(createInterface(this.process.stdout), 'line'),
      this.exited,
    ]);
    if (!/^ready/.test(line)) throw new Error(`local mode did not start: ${this.log}`);
    this.url = /(http:\S+)\/metrics/.exec(line)[1];
  }

  async stop(signal = 'SIGTERM') {
    this.process?.kill(signal);
    this.process?.kill('SIGCONT');
    await this.exited;
  }

  /** Runs the real command against this store. It resolves whatever the exit code. */
  run(args, { input, ...options } = {}) {
    const env = { ...process.env, RINGVAULT_LOCAL: this.dir };
    return new Promise((resolve) => {
      const child = execFile(
        process.execPath,
        [COMMAND, ...args],
        { env, maxBuffer: Infinity, ...options },
        (error, stdout, stderr) =>
          resolve({ code: error?.code ?? (error ? 1 : 0), stdout, stderr }),
      );
      child.stdin.on('error', () => {}).end(input);
    });
  }

  /** `content` is bytes or an async iterable of them. */
  put(name, content, query = {}, headers = {}) {
    const body = content[Symbol.asyncIterator] ? content : Readable.from([Buffer.from(content)]);
    return this.gateway.json('PUT', filePath('default', name), { body, query, headers });
  }

  edit(name, query, insert = '') {
    return this.gateway.json('PATCH', filePath('default', name), {
      query,
      body: Readable.from([Buffer.from(insert)]),
    });
  }

  async get(name, query = {}, headers = {}) {
    return buffer(await this.gateway.request('GET', filePath('default', name), { query, headers }));
  }

  remove(name, query = {}) {
    return this.gateway.json('DELETE', filePath('default', name), { query });
  }

  /** One of the routes below a file, such as `undelete`. */
  call(method, name, action, query = {}) {
    return this.gateway.json(method, `${filePath('default', name)}/${action}`, { query });
  }

  apply(kind, name, spec) {
    return this.resources.apply(kind, { metadata: refOf(kind, name), spec }, 'test');
  }

  patch(kind, name, patch) {
    return this.resources.patch(kind, refOf(kind, name), patch);
  }

  resource(kind, name) {
    return this.resources.get(kind, refOf(kind, name));
  }

  async record(name) {
    return (await this.resources.list(FileRecord)).find(({ spec }) => spec.head.name === name);
  }

  /** Waits until the object has this condition with a reason that matches, and returns it. */
  condition(kind, name, type, reason) {
    return until(`${kind.kind} ${name} is ${type} for ${reason}`, async () => {
      const found = conditionOf(await this.resource(kind, name), type);
      if (!new RegExp(`^(${reason})$`).test(found?.reason)) throw new Error(JSON.stringify(found));
      return found;
    });
  }

  ready(name) {
    return this.condition(StoredFile, name, 'Ready', 'Stored');
  }

  /** As `ringvault wait`; what matches `ignore` is not waited for. */
  settle({ ignore = /^$/, timeoutMs = 60_000 } = {}) {
    return waitForNone(
      async () => (await pendingWork(this.resources)).filter((line) => !ignore.test(line)),
      timeoutMs,
    );
  }

  async metrics() {
    return (await buffer(await this.gateway.request('GET', '/metrics'))).toString();
  }

  addPeer(name, spec = {}) {
    return this.apply(StoragePeer, name, { backend: { directory: {} }, ...spec });
  }

  peerPid(name) {
    return Number(readFileSync(join(this.dir, 'run', `${name}.pid`), 'utf8'));
  }

  /** Kills a peer, and keeps it down until `startPeer`. */
  async stopPeer(name) {
    const { metadata } = await this.patch(StoragePeer, name, { spec: { suspend: true } });
    await until(
      `${name} is suspended`,
      async () =>
        (await this.resource(StoragePeer, name)).status.observedGeneration >= metadata.generation,
    );
    process.kill(this.peerPid(name), 'SIGKILL');
    await until(
      `${name} is offline`,
      async () => !holds(await this.resource(StoragePeer, name), 'Ready'),
    );
  }

  async startPeer(name) {
    await this.patch(StoragePeer, name, { spec: { suspend: null } });
    await this.condition(StoragePeer, name, 'Ready', 'Online');
  }

  peerDir(name) {
    return join(this.dir, 'peers', name);
  }

  wipePeer(name) {
    for (const entry of readdirSync(this.peerDir(name)))
      rmSync(join(this.peerDir(name), entry), { recursive: true, force: true, maxRetries: 5 });
  }

  /** The shards on disk, as `{ peer, file, name, path }`; of one file's id if given. */
  shards(fileId) {
    const list = (...parts) => (existsSync(join(...parts)) ? readdirSync(join(...parts)) : []);
    return list(this.dir, 'peers').flatMap((peer) =>
      list(this.peerDir(peer), 'files')
        .filter((file) => !fileId || file === fileId)
        .flatMap((file) => {
          const folder = join(this.peerDir(peer), 'files', file, 'shards');
          const names = list(folder).filter((name) => /^[0-9a-f]{64}$/.test(name));
          return names.map((name) => ({ peer, file, name, path: join(folder, name) }));
        }),
    );
  }
}

/** Flips one bit of a file, by default in the middle. */
export function flipBit(path, offset) {
  const bytes = readFileSync(path);
  bytes[offset ?? bytes.length >> 1] ^= 1;
  writeFileSync(path, bytes);
}

function refOf(kind, name) {
  return { name, namespace: kind.namespaced ? 'default' : undefined };
}
