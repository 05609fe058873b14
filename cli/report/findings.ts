// What the evidence shows. It is a pure function, so that `verify` can work it out again.
import type { Evidence } from '../../core/audit/evidence.js';
import {
  emptyTally,
  type FileName,
  type Statement,
  type StatementOf,
  type Tally,
} from '../../core/audit/history.js';
import { VERDICTS, type Verdict } from '../../core/audit/standing.js';
import { levelOf } from '../../core/trust/levels.js';

export interface Summary {
  verdict: 'Intact' | 'Unproven' | 'Degraded' | 'Unreadable' | 'Empty' | 'Untrustworthy';
  files: number;
  bytes: number;
  provenFiles: number;
  survivableLosses?: number;
  checks: Tally;
  incidents: number;
  openIncidents: number;
  /** Statements that the auditors did not sign. Nothing else here counts them. */
  rejectedStatements: number;
}

export interface PeerRecord {
  name: string;
  zone?: string;
  state: Evidence['peers'][number]['state'] | 'Removed';
  share: number;
  trust: number;
  level: string;
  /** The score that held from each time on. */
  trustHistory: { time: string; trust: number }[];
  checks: Tally;
  incidents: number;
}

export type FileProof = Evidence['files'][number] & {
  proof?: { time: string; verdict: Verdict; version: number; schemes: string[]; checks: Tally };
  /** Its current version passed its last audit, within the period. */
  proven: boolean;
};

export interface Incident {
  foundTime: string;
  peer: string;
  file: FileName;
  shard: string;
  reason: string;
  scheme: string;
  trustBefore: number;
  trustAfter: number;
  outcome: 'Repaired' | 'Open' | 'FileDeleted';
  repairTime?: string;
}

export interface Findings {
  summary: Summary;
  peers: PeerRecord[];
  files: FileProof[];
  incidents: Incident[];
}

type Change = StatementOf<'Failure' | 'CleanCycle'>;

/** `authentic` are those of the evidence's statements whose signatures hold. */
export function findingsOf(evidence: Evidence, authentic: Statement[]): Findings {
  const incidents = incidentsOf(evidence, authentic);
  const peers = peerRecords(evidence, authentic, incidents);
  const files = fileProofs(evidence, authentic);
  const figures = {
    files: files.length,
    bytes: files.reduce((sum, { size }) => sum + size, 0),
    provenFiles: files.filter(({ proven }) => proven).length,
    survivableLosses: files.length
      ? files.reduce((fewest, file) => Math.min(fewest, file.survivableLosses), Infinity)
      : undefined,
    checks: peers.map(({ checks }) => checks).reduce(addTo, emptyTally()),
    incidents: incidents.length,
    openIncidents: incidents.filter(({ outcome }) => outcome === 'Open').length,
    rejectedStatements: evidence.statements.length - authentic.length,
  };
  return { summary: { verdict: verdictOf(figures, files), ...figures }, peers, files, incidents };
}

function verdictOf(figures: Omit<Summary, 'verdict'>, files: FileProof[]): Summary['verdict'] {
  if (figures.rejectedStatements) return 'Untrustworthy';
  if (!files.length) return 'Empty';
  if (files.some(({ health }) => health === 'Unreadable')) return 'Unreadable';
  if (files.some(({ health }) => health !== 'Healthy') || figures.openIncidents) return 'Degraded';
  return figures.provenFiles < files.length ? 'Unproven' : 'Intact';
}

function incidentsOf({ files, since }: Evidence, statements: Statement[]): Incident[] {
  const repairs = new Map(only(statements, 'Repair').map((each) => [each.failure, each]));
  const stored = new Set(files.map(({ id }) => id));
  return only(statements, 'Failure').flatMap((failure): Incident[] => {
    const { id, time, foundTime, peer, file, shard, reason, scheme, from, to } = failure;
    const repairTime = repairs.get(id)?.repairTime;
    const unrepaired = stored.has(file.id) ? 'Open' : 'FileDeleted';
    const outcome = repairTime ? 'Repaired' : unrepaired;
    if (outcome === 'FileDeleted' && isBefore(time, since)) return [];
    const trust = { trustBefore: Number(from), trustAfter: Number(to) };
    return [{ foundTime, peer, file, shard, reason, scheme, ...trust, outcome, repairTime }];
  });
}

function peerRecords(
  evidence: Evidence,
  statements: Statement[],
  incidents: Incident[],
): PeerRecord[] {
  const checks = new Map<string, Tally>();
  for (const [peer, schemes] of only(statements, 'Tally').flatMap((t) => Object.entries(t.peers)))
    checks.set(peer, Object.values(schemes).reduce(addTo, checks.get(peer) ?? emptyTally()));
  const changes = only(statements, 'Failure', 'CleanCycle');
  const present = new Map(evidence.peers.map((peer) => [peer.name, peer]));
  const names = new Set([...present.keys(), ...checks.keys(), ...changes.map(({ peer }) => peer)]);

  return [...names].sort(byName).map((name) => {
    const own = changes.filter(({ peer }) => peer === name);
    const peer = present.get(name);
    const trust = Number(peer?.trust ?? own.at(-1)?.to ?? 0);
    return {
      name,
      zone: peer?.zone,
      state: peer?.state ?? 'Removed',
      share: peer?.share ?? 0,
      trust,
      level: levelOf(trust).name,
      trustHistory: trustHistory(evidence, own, trust),
      checks: checks.get(name) ?? emptyTally(),
      incidents: incidents.filter((each) => each.peer === name).length,
    };
  });
}

/** A pardon has no statement. It shows as a step at the next change, or at the end. */
function trustHistory(
  { since, until }: Evidence,
  all: Change[],
  present: number,
): PeerRecord['trustHistory'] {
  const changes = all.filter(({ time }) => !isBefore(time, since));
  const points = [{ time: since, trust: Number(changes[0]?.from ?? present) }];
  const reach = (time: string, trust: number): void => {
    if (trust !== points.at(-1)!.trust) points.push({ time, trust });
  };
  for (const { time, from, to } of changes) {
    reach(time, Number(from));
    reach(time, Number(to));
  }
  reach(until, present);
  return points;
}

function fileProofs({ files, since }: Evidence, statements: Statement[]): FileProof[] {
  const proofs = new Map(only(statements, 'Proof').map((each) => [each.file.id, each]));
  const sorted = files.toSorted(
    (a, b) => byName(a.namespace, b.namespace) || byName(a.name, b.name),
  );
  return sorted.map((file) => {
    const proof = proofs.get(file.id);
    if (!proof) return { ...file, proven: false };
    const { time, verdict, version, schemes, challenges: checks } = proof;
    const proven = verdict === 'Passed' && version === file.version && !isBefore(time, since);
    return { ...file, proof: { time, verdict, version, schemes, checks }, proven };
  });
}

function only<Type extends Statement['type']>(
  statements: Statement[],
  ...types: Type[]
): StatementOf<Type>[] {
  return statements.filter((each): each is StatementOf<Type> => types.includes(each.type as Type));
}

function addTo(sum: Tally, tally: Tally): Tally {
  for (const verdict of VERDICTS) sum[verdict] += tally[verdict];
  return sum;
}

function isBefore(a: string, b: string): boolean {
  return Date.parse(a) < Date.parse(b);
}

/** Puts peer-2 before peer-10, and does so alike in every locale. */
function byName(a: string, b: string): number {
  const [x, y] = [a, b].map(
    (name) => `${name.replace(/\d+/g, (n) => n.padStart(20, '0'))} ${name}`,
  );
  return x! < y! ? -1 : Number(x! > y!);
}
