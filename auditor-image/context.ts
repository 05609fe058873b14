import type { Remotes } from '../core/audit/examine.js';
import { Remote } from '../core/audit/remote.js';
import type { SchemeName } from '../core/audit/scheme.js';
import { RingvaultError } from '../core/errors.js';
import type { Layouts } from '../core/file/layout.js';
import type { Peers } from '../core/file/peers.js';
import type { AuditorCredentials } from '../core/keys/auditor-credentials.js';
import type { Logger } from '../core/log.js';
import { INITIAL_TRUST, parseTrust } from '../core/trust/trust.js';
import { parseDuration, parseSize } from '../core/units.js';
import { AuditPolicy } from '../crds/audit-policy.js';
import { Cache } from '../crds/client/cache.js';
import type { ResourceClient } from '../crds/client/contract.js';
import { eventRecorder, type RecordEvent } from '../crds/client/events.js';
import { FileRecord } from '../crds/internal/file-record.js';
import { NodeTable } from '../crds/internal/node-table.js';
import { cachedLayouts, cachedPeers, clientFor } from '../crds/ring-view.js';
import { StoragePeer } from '../crds/storage-peer.js';
import type { Membership } from './membership.js';
import type { AuditMetrics } from './metrics.js';

/** A Line ends each try by its own signal, so a client must not end it sooner. */
const PATIENT = { idleMs: 2 ** 31 - 1, totalMs: 2 ** 31 - 1 };
const MAX_TIMEOUT_MS = 3_600_000;

export interface Basics {
  client: ResourceClient;
  policyName: string;
  /** Unique among the installation's auditors, and fit for an object's name. */
  identity: string;
  credentials: AuditorCredentials;
  /** The installation's current CA, in PEM. */
  ca?: () => string;
  /** For a delegate: the name in the relay's certificate, and that no repair will report to it. */
  serverName?: string;
  checksRepairs?: boolean;
  metrics: AuditMetrics;
  log: Logger;
}

/** An AuditPolicy, in milliseconds and bytes. */
export interface Policy {
  schemes: SchemeName[];
  period: number;
  timeout: number;
  cycleLength: number;
  keepHistory: number;
  deepScrub?: { period: number; bytesPerSecond: number };
}

/** The installation as the caches show it. */
export interface View {
  policy(): Policy;
  policies: Cache<AuditPolicy>;
  records: Cache<FileRecord>;
  peers: Cache<StoragePeer>;
  layouts: Layouts;
  /** The same peers, for reading indexes and for questioning. */
  holders: Peers;
  remotes: Remotes;
  recordEvent: RecordEvent;
  signal: AbortSignal;
}

export interface Context extends Basics, View {
  membership: Membership;
}

export async function openView(basics: Basics, signal: AbortSignal): Promise<View> {
  const { client, policyName: name, credentials, ca, serverName, log } = basics;
  const [policies, records, peers, tables] = await Promise.all([
    Cache.start(client, AuditPolicy, { selector: { name }, signal, log }),
    Cache.start(client, FileRecord, { signal, log }),
    Cache.start(client, StoragePeer, { signal, log }),
    Cache.start(client, NodeTable, { signal, log }),
  ]);
  // A deleted policy's auditors are about to be stopped, and keep its terms until then.
  let current: Policy | undefined;
  policies.subscribe((policy) => void (current = policy ? policyOf(policy) : current));
  if (!current) throw new RingvaultError('NotFound', `there is no AuditPolicy "${name}"; apply it`);
  const policy = (): Policy => current!;
  return {
    ...{ policy, policies, records, peers, signal },
    layouts: cachedLayouts(tables),
    holders: cachedPeers(peers, { signer: () => credentials.signer, ca, serverName }),
    remotes: cachedRemotes(basics, { peers, policy, signal }),
    recordEvent: eventRecorder(client, 'ringvault-auditor', log),
  };
}

export function trustOf(peer: StoragePeer | undefined): number {
  const score = peer?.status?.trust?.score;
  return score === undefined ? INITIAL_TRUST : parseTrust(score);
}

function policyOf({ spec }: AuditPolicy): Policy {
  const { schemes, cycleLength, deepScrub } = spec;
  return {
    schemes,
    cycleLength,
    period: parseDuration(spec.period),
    timeout: Math.min(parseDuration(spec.timeout), MAX_TIMEOUT_MS),
    keepHistory: parseDuration(spec.keepHistory),
    deepScrub: deepScrub && {
      period: parseDuration(deepScrub.period),
      bytesPerSecond: parseSize(deepScrub.bandwidth) || Infinity,
    },
  };
}

/** A Remote remembers how its peer has been answering, so it is kept until its terms change. */
function cachedRemotes(
  { credentials, ca, serverName, metrics }: Basics,
  { peers, policy, signal }: Pick<View, 'peers' | 'policy' | 'signal'>,
): Remotes {
  const known = new Map<string, { terms: string; remote: Remote }>();
  peers.subscribe((after, before) => void (after ?? known.delete(before!.metadata.name)));
  return (name) => {
    const peer = peers.get({ name });
    const { url, storeId } = peer?.status ?? {};
    if (!peer || !url || !storeId) return undefined;
    const firstWait = policy().timeout;
    const terms = [url, storeId, firstWait, peer.spec.backend.remote?.caBundle ?? ca?.()].join();
    if (known.get(name)?.terms !== terms) {
      const access = { signer: () => credentials.signer, ca, serverName, timeouts: PATIENT };
      const options = { firstWait, signal, observe: metrics.observe };
      known.set(name, {
        terms,
        remote: new Remote(clientFor(peer, url, storeId, access), options),
      });
    }
    return known.get(name)!.remote;
  };
}
