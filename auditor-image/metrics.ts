import { Counter, Gauge, Histogram, type Registry } from 'prom-client';
import { VERDICTS, type Verdict } from '../core/audit/standing.js';
import { levelOf } from '../core/trust/levels.js';

/** What one auditor knows at the moment of a scrape. */
export interface Snapshot {
  policy: string;
  schemes: string[];
  peers: string[];
  /** Only the peers that this auditor reports on, so that no other reports them too. */
  standings: { peer: string; trust: number; lastPassTime?: string }[];
  /** The rest is about this auditor's own files. */
  files: number;
  overdue: number;
  challengesLeft: [scheme: string, left: number][];
}

export interface AuditMetrics {
  count(peer: string, scheme: string, result: Verdict): void;
  observe(scheme: string, seconds: number): void;
  /** Times one scheme's part of a visit. */
  time<T>(scheme: string, work: () => Promise<T>): Promise<T>;
  /** Has `snapshot` called at each scrape, until `signal` aborts. */
  include(snapshot: () => Snapshot, signal: AbortSignal): void;
}

/** Several auditors in one process may share these. */
export function createAuditMetrics(registry: Registry): AuditMetrics {
  const sources = new Set<() => Snapshot>();
  const registers = [registry];
  let knownPeers = new Set<string>();
  const knownSchemes = new Set<string>();

  const gauge = (name: string, help: string, ...labelNames: string[]): Gauge =>
    new Gauge({ name: `ringvault_${name}`, help, labelNames, registers });

  // The registry collects in the order of registration, so the first metric refreshes them all.
  const challenges: Counter = new Counter({
    name: 'ringvault_audit_challenges_total',
    help: 'Challenges and other checks, by their verdict.',
    labelNames: ['peer', 'scheme', 'result'],
    registers,
    collect: () => refresh([...sources].map((snapshot) => snapshot())),
  });
  const duration = new Histogram({
    name: 'ringvault_audit_challenge_duration_seconds',
    help: 'How long peers took over the challenges that they answered.',
    labelNames: ['scheme'],
    buckets: [0.005, 0.025, 0.1, 0.5, 2.5, 10, 80],
    registers,
  });
  const visits = new Histogram({
    name: 'ringvault_audit_visit_duration_seconds',
    help: "How long a scheme's part of a visit took, from reading the index to the last check.",
    labelNames: ['scheme'],
    buckets: [0.025, 0.1, 0.5, 2.5, 10, 60, 600, 3600],
    registers,
  });
  const gauges = {
    trust: gauge('peer_trust', 'How far a peer is trusted, between -1 and 1.', 'peer'),
    level: gauge('peer_trust_level', "1 for a peer's present level of trust.", 'peer', 'level'),
    lastSuccess: gauge(
      'audit_last_success_timestamp_seconds',
      'When a peer last passed a challenge; absent until it has.',
      'peer',
    ),
    files: gauge('audit_files', 'The files that this auditor owns.', 'policy'),
    overdue: gauge('audit_files_overdue', 'Those of them that are late for an audit.', 'policy'),
    left: gauge(
      'audit_one_time_challenges_left',
      'The fewest unused one-time challenges that any of them has.',
      'policy',
      'scheme',
    ),
  };

  function refresh(snapshots: Snapshot[]): void {
    refreshCounters(snapshots);
    for (const each of Object.values(gauges)) each.reset();
    const fewest = new Map<string, number>();
    for (const { policy, standings, files, overdue, challengesLeft } of snapshots) {
      for (const { peer, trust, lastPassTime } of standings) {
        gauges.trust.set({ peer }, trust);
        gauges.level.set({ peer, level: levelOf(trust).name }, 1);
        if (lastPassTime) gauges.lastSuccess.set({ peer }, Date.parse(lastPassTime) / 1000);
      }
      gauges.files.inc({ policy }, files);
      gauges.overdue.inc({ policy }, overdue);
      for (const [scheme, left] of challengesLeft) {
        const key = `${policy}/${scheme}`;
        fewest.set(key, Math.min(left, fewest.get(key) ?? left));
        gauges.left.set({ policy, scheme }, fewest.get(key)!);
      }
    }
  }

  /** Starts every known series at zero, and drops those of peers that have gone. */
  function refreshCounters(snapshots: Snapshot[]): void {
    snapshots.forEach(({ schemes }) => schemes.forEach((each) => knownSchemes.add(each)));
    const present = new Set(snapshots.flatMap(({ peers }) => peers));
    for (const peer of new Set([...knownPeers, ...present])) {
      for (const scheme of knownSchemes) {
        for (const result of VERDICTS) {
          if (present.has(peer)) challenges.inc({ peer, scheme, result }, 0);
          else challenges.remove({ peer, scheme, result });
        }
      }
    }
    knownPeers = present;
  }

  return {
    count(peer, scheme, result) {
      knownPeers.add(peer);
      knownSchemes.add(scheme);
      challenges.inc({ peer, scheme, result });
    },
    observe: (scheme, seconds) => duration.observe({ scheme }, seconds),
    time(scheme, work) {
      const stop = visits.startTimer({ scheme });
      return work().finally(stop);
    },
    include(snapshot, signal) {
      sources.add(snapshot);
      signal.addEventListener('abort', () => sources.delete(snapshot));
    },
  };
}
