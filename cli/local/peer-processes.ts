import { once } from 'node:events';
import { existsSync, writeFileSync } from 'node:fs';
import { mkdir, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';
import { RingvaultError } from '../../core/errors.js';
import type { MasterKey } from '../../core/keys/master-key.js';
import { encodePublicKey } from '../../core/peer/grant.js';
import { Secret } from '../../crds/built-in.js';
import type { ResourceClient } from '../../crds/client/contract.js';
import type { StoragePeer } from '../../crds/storage-peer.js';
import type { PeerWorkload } from '../../operator/controllers/workloads.js';
import { secretValue } from '../../operator/sources/referenced.js';
import { Child } from './child.js';
import { startMinio } from './minio-server.js';

/** Beside this file in a bundle; under dist/ when run from the source. */
const AGENT = ['./peer.js', '../../dist/peer.js']
  .map((path) => fileURLToPath(new URL(path, import.meta.url)))
  .find((path) => existsSync(path))!;

export interface PeerProcessOptions {
  dir: string;
  client: ResourceClient;
  /** Where the Secrets of S3 backends are. */
  namespace: string;
  notice(text: string): void;
}

interface Running {
  /** What it was started with; any other needs a restart. */
  config: string;
  children: Child[];
  url?: string;
}

/** One agent process for each peer, started again when it has died, as a StatefulSet would. */
export class PeerProcesses {
  readonly #options: PeerProcessOptions;
  readonly #running = new Map<string, Running>();
  readonly #noticed = new Set<string>();

  constructor(options: PeerProcessOptions) {
    this.#options = options;
  }

  urlOf(name: string): string | undefined {
    return this.#running.get(name)?.url;
  }

  async ensure(peer: StoragePeer, key: MasterKey): Promise<PeerWorkload> {
    const { name } = peer.metadata;
    const env = {
      RINGVAULT_PEER_NAME: name,
      RINGVAULT_PORT: '0',
      RINGVAULT_OWNER_KEYS: encodePublicKey(key.signer),
      RINGVAULT_AUDITOR_KEYS: encodePublicKey(key.auditor.signer),
      ...(await this.#backendOf(peer)),
    };
    const config = JSON.stringify(env);
    const last = this.#running.get(name);
    if (last?.url && last.config === config && last.children.every(({ running }) => running))
      return { url: last.url };

    await this.#stop(name);
    const running: Running = { config, children: [] };
    this.#running.set(name, running);
    await mkdir(this.#dirOf(name), { recursive: true });
    const minio = peer.spec.backend.minio && (await startMinio(this.#dirOf(name)));
    if (minio) running.children.push(minio.server);
    else if (peer.spec.backend.minio) this.#noticeFallback(name);
    running.url = await this.#startAgent(
      name,
      running,
      minio ? { ...env, RINGVAULT_DATA_DIR: undefined, ...minio.env } : env,
    );
    return { url: running.url };
  }

  async remove({ metadata: { name }, status }: StoragePeer): Promise<void> {
    await this.#stop(name);
    // A peer that was never admitted may hold another vault's data.
    if (status?.storeId) await rm(this.#dirOf(name), { recursive: true, force: true });
  }

  async close(): Promise<void> {
    await Promise.all([...this.#running.keys()].map((name) => this.#stop(name)));
  }

  async #backendOf({ metadata, spec }: StoragePeer): Promise<NodeJS.ProcessEnv> {
    const { s3, minio, directory } = spec.backend;
    if (!s3)
      return {
        RINGVAULT_DATA_DIR: this.#dirOf(metadata.name),
        RINGVAULT_CAPACITY: (minio ?? directory)!.size,
      };
    const { client, namespace } = this.#options;
    const secret = await client.get(Secret, { name: s3.secretRef.name, namespace });
    if (!secret)
      throw new RingvaultError(
        'SecretNotFound',
        `there is no Secret "${s3.secretRef.name}" in the namespace ${namespace}; apply it`,
      );
    return {
      RINGVAULT_S3_ENDPOINT: s3.endpoint,
      RINGVAULT_S3_BUCKET: s3.bucket,
      RINGVAULT_S3_PREFIX: s3.prefix,
      RINGVAULT_S3_REGION: s3.region,
      RINGVAULT_S3_ACCESS_KEY: secretValue(secret, 'accessKey').toString(),
      RINGVAULT_S3_SECRET_KEY: secretValue(secret, 'secretKey').toString(),
    };
  }

  async #startAgent(name: string, running: Running, env: NodeJS.ProcessEnv): Promise<string> {
    const agent = new Child(process.execPath, [AGENT], {
      env: { RINGVAULT_LOG_LEVEL: 'warn', ...process.env, ...env },
      // The channel closes when we die, however that happens, and the agent then ends itself.
      stdio: ['ignore', 'pipe', 'inherit', 'ipc'],
    });
    running.children.push(agent);
    writeFileSync(this.#pidFileOf(name), `${agent.process.pid}\n`);
    const lines = createInterface({ input: agent.process.stdout! });
    const first = (await Promise.race([once(lines, 'line'), agent.exited])) as [string] | undefined;
    if (!first)
      throw new RingvaultError(
        'Offline',
        'its agent ended as it started; the log of "ringvault local up" says why',
      );
    return (JSON.parse(first[0]) as { url: string }).url;
  }

  async #stop(name: string): Promise<void> {
    await Promise.all(this.#running.get(name)?.children.map((child) => child.stop()) ?? []);
    this.#running.delete(name);
    await rm(this.#pidFileOf(name), { force: true });
  }

  #noticeFallback(name: string): void {
    if (!this.#noticed.has(name))
      this.#options.notice(
        `${name} keeps its shards in a plain directory, as no "minio" server was on the PATH when it began`,
      );
    this.#noticed.add(name);
  }

  #dirOf(name: string): string {
    return join(this.#options.dir, 'peers', name);
  }

  #pidFileOf(name: string): string {
    return join(this.#options.dir, 'run', `${name}.pid`);
  }
}
