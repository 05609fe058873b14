import { setMaxListeners } from 'node:events';
import type { RequestListener } from 'node:http';
import { isIPv6 } from 'node:net';
import { messageOf } from '../core/errors.js';
import { serve, type ServeOptions } from '../core/http/serve.js';
import { Audits } from './audits.js';
import { openView, type Basics, type Context } from './context.js';
import { Group } from './group.js';
import { Ledger } from './ledger.js';
import { Membership } from './membership.js';
import { Planner } from './planner.js';
import { repeat } from './repeat.js';
import { auditorApi } from './server.js';

export interface AuditorOptions extends Basics {
  /** Where the auditors' Leases are. */
  namespace: string;
  /** How long after this auditor dies its files pass to the others. */
  leaseSeconds?: number;
  /** Where other auditors reach it: a free port on loopback by default. */
  listen?: Pick<ServeOptions, 'host' | 'port' | 'tlsDir'> & {
    address?: string;
    serverName?: string;
  };
}

export interface RunningAuditor {
  url: string;
  /** Its ring as it sees it now, which follows the Leases a moment late. */
  members(): readonly string[];
  close(): Promise<void>;
}

export async function startAuditor(options: AuditorOptions): Promise<RunningAuditor> {
  const { identity, policyName, leaseSeconds = 15, listen = {}, log } = options;
  const stop = new AbortController();
  const { signal } = stop;
  setMaxListeners(0, signal);

  // The Lease must name the port, so the server listens before there is anything to serve.
  let handle: RequestListener = (request) => request.destroy();
  const server = await serve((...call) => handle(...call), { ...listen, graceMs: 0, log });
  try {
    const url = addressed(server.url, listen.address);
    const self = { identity, policyName, url, serverName: listen.serverName };
    const view = await openView(options, signal);
    const membership = await Membership.join({ ...options, self, leaseSeconds, signal });
    const context: Context = { ...options, ...view, membership };
    const ledger = new Ledger(context);
    const group = new Group(context);
    const audits = new Audits(context, ledger, group);
    handle = auditorApi(context, audits, group);
    const work = run(context, new Planner(context, audits), ledger);

    let closed: Promise<void> | undefined;
    const close = async (): Promise<void> => {
      stop.abort();
      await Promise.all([work, audits.ended(), server.close(), membership.leave()]);
      await Promise.all([ledger.settlePeers(), ledger.logTallies()]).catch((error) =>
        log.warn(`could not write the last tallies: ${messageOf(error)}`),
      );
    };
    return { url, members: () => membership.members(), close: () => (closed ??= close()) };
  } catch (error) {
    stop.abort();
    await server.close();
    throw error;
  }
}

/** Each interval is a part of the policy's period, so that a short period speeds everything up. */
async function run(context: Context, planner: Planner, ledger: Ledger): Promise<void> {
  const { records, policies, membership, metrics, policy, signal } = context;
  metrics.include(() => planner.snapshot(), signal);
  records.subscribe((record) => record && planner.consider(record));
  membership.follow(() => planner.tick());

  const start = Date.now();
  const part = (fraction: number, min: number, max: number): number =>
    Math.max(min, Math.min(max, policy().period * fraction));
  const every = (purpose: string, interval: () => number, step: () => unknown): Promise<void> =>
    repeat(purpose, { ...context, wakeOn: policies }, async () => {
      await step();
      return interval();
    });
  const planning = () => part(1 / 50, 20, 10_000);
  const trust = () => part(1 / 4, 250, 10_000);
  // Sooner at first, so that a new installation has something to report.
  const tallies = () => part(1 / 4, 1000, Math.min(600_000, (Date.now() - start) / 4));
  await Promise.all([
    every('plan audits', planning, () => planner.tick()),
    every('write trust', trust, () => ledger.settlePeers()),
    every('write tallies', tallies, () => ledger.logTallies()),
    repeat('scrub', { ...context, wakeOn: policies }, () => planner.scrubNext()),
  ]);
}

function addressed(url: string, address?: string): string {
  if (!address) return url;
  const { protocol, port } = new URL(url);
  return `${protocol}//${isIPv6(address) ? `[${address}]` : address}:${port}`;
}
