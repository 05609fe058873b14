// Local mode: the controllers, the gateway and the auditors in one process, on loopback.
import { createHash, randomBytes, timingSafeEqual } from 'node:crypto';
import { mkdir } from 'node:fs/promises';
import type { IncomingMessage, RequestListener } from 'node:http';
import { join, resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import express from 'express';
import { hasReason, messageOf, RingvaultError } from '../../core/errors.js';
import { createRegistry, healthHandler } from '../../core/http/health.js';
import { serve, type Serving } from '../../core/http/serve.js';
import { createLogger } from '../../core/log.js';
import { conditionOf } from '../../crds/conditions.js';
import { Ring, THE_RING } from '../../crds/internal/ring.js';
import { StoragePeer } from '../../crds/storage-peer.js';
import { startControllers } from '../../operator/controllers/start.js';
import { errorHandler } from '../../operator/gateway/errors.js';
import { startGateway } from '../../operator/gateway/start.js';
import { outsideRing, whyNotReady } from '../status/wait.js';
import { readIfThere, writeDurably } from './files.js';
import { keyFile } from './key-file.js';
import { lock } from './lock.js';
import { withAgents } from './metrics.js';
import type { PeerProcesses } from './peer-processes.js';
import { ResourceFolder } from './resource-folder.js';
import { resourceRoutes } from './resource-routes.js';
import { seed } from './seed.js';
import { settingsFrom } from './settings.js';
import { localWorkloads } from './workloads.js';

export interface LocalOptions {
  dir: string;
  /** At least this many peers; six for a new store if omitted. */
  peers?: number;
  /** As given to `--set`. */
  settings?: string[];
  notice?(text: string): void;
}

export interface LocalStore {
  url: string;
  peers: number;
  close(): Promise<void>;
}

/** Stands in for the operator's namespace. */
const NAMESPACE = 'default';
const START_TIMEOUT_MS = 30_000;
/** By then, a condition is this run's and not one left from the last. */
const STALLED_MS = 2000;

/** Resolves when the peers are up and in the ring, or when it is clear that some will not be. */
export async function startLocal({
  notice = () => {},
  ...options
}: LocalOptions): Promise<LocalStore> {
  const dir = resolve(options.dir);
  const settings = settingsFrom(options.settings ?? []);
  await mkdir(join(dir, 'run'), { recursive: true, mode: 0o700 }).catch((error: unknown) => {
    throw new RingvaultError(
      'Invalid',
      `cannot keep a store in ${dir} (${messageOf(error)}); choose another --dir`,
    );
  });
  const closers: (() => unknown)[] = [await lock(join(dir, 'run', 'local.lock'))];
  const close = async (): Promise<void> => {
    for (const closer of closers.splice(0).reverse()) await closer();
  };
  try {
    const log = createLogger('local', 'warn');
    const registry = createRegistry('local');
    const client = await ResourceFolder.open(join(dir, 'state'));
    await seed(client, dir, options.peers);
    const workloads = localWorkloads({ dir, client, namespace: NAMESPACE, registry, log, notice });
    closers.push(workloads.close);

    const shared = { client, settings, keyStore: keyFile(dir), registry, log };
    const authenticate = await tokenCheck(join(dir, 'token'));
    const gateway = await startGateway({
      ...shared,
      namespace: NAMESPACE,
      authorize: async (request) => authenticate(request),
    });
    closers.push(gateway.close);
    const agentUrls = async (): Promise<string[]> =>
      (await client.list(StoragePeer)).flatMap(
        ({ metadata }) => workloads.peers.urlOf(metadata.name) ?? [],
      );
    const app = express()
      .disable('x-powered-by')
      .disable('etag')
      .use(
        healthHandler({ registry: withAgents(registry, agentUrls) }),
        resourceRoutes(client, authenticate),
        gateway.handler,
        errorHandler(log),
      );
    const { url, close: stopServing } = await listen(app, join(dir, 'endpoint.json'));
    closers.push(stopServing);
    closers.push(
      (await startControllers({ ...shared, workloads: workloads.using, gateway: { url } })).close,
    );

    for (const problem of await untilStarted(client, workloads.peers)) notice(problem);
    return { url, peers: (await client.list(StoragePeer)).length, close };
  } catch (error) {
    await close();
    throw error;
  }
}

/** Whoever can read the token file may do anything. */
async function tokenCheck(path: string): Promise<(request: IncomingMessage) => void> {
  let token = (await readIfThere(path))?.trim();
  if (!token) await writeDurably(path, `${(token = randomBytes(32).toString('hex'))}\n`);
  const digest = (text = ''): Buffer => createHash('sha256').update(text).digest();
  return ({ headers }) => {
    if (timingSafeEqual(digest(headers.authorization), digest(`Bearer ${token}`))) return;
    throw new RingvaultError(
      'Unauthorized',
      'send the content of the store\'s "token" file as a bearer token',
    );
  };
}

/** Takes the last port again if it can, since Prometheus and delegates have it written down. */
async function listen(app: RequestListener, endpointFile: string): Promise<Serving> {
  const port = Number(/:(\d+)"/.exec((await readIfThere(endpointFile)) ?? '')?.[1] ?? 0);
  const serving = await serve(app, { port, graceMs: 1000 }).catch((error: unknown) => {
    if (!hasReason(error, 'CannotListen')) throw error;
    return serve(app, { graceMs: 1000 });
  });
  await writeDurably(endpointFile, `${JSON.stringify({ url: serving.url })}\n`);
  return serving;
}

/** Returns what is still wrong. A store with problems stays up, so that they can be mended. */
async function untilStarted(client: ResourceFolder, processes: PeerProcesses): Promise<string[]> {
  const began = Date.now();
  for (; ; await sleep(20)) {
    const ring = await client.get(Ring, THE_RING);
    const peers = (await client.list(StoragePeer)).filter(({ spec }) => !spec.suspend);
    // Until its new process has been probed, a peer's status is that of the last run.
    const starting = peers.filter(
      ({ metadata, spec, status }) =>
        !spec.backend.remote && status?.url !== (processes.urlOf(metadata.name) ?? ''),
    );
    const pending = [
      ...peers.flatMap((peer) => whyNotReady(StoragePeer, peer)),
      ...starting.map(({ metadata }) => `${metadata.name} has not started`),
      ...(await outsideRing(client, ring, peers)),
    ];
    const stalled = ring && conditionOf(ring, 'Stalled');
    if (stalled && Date.now() > began + STALLED_MS) return [stalled.message];
    if (!pending.length || Date.now() > began + START_TIMEOUT_MS) return pending;
  }
}
