// The status on one screen, whatever the size of the store: the verdict first, then the worst rows.
import { gradeOf, GRADES, type Grade } from '../../core/file/health.js';
import { formatSize, parseDuration } from '../../core/units.js';
import type { AuditPolicy } from '../../crds/audit-policy.js';
import { conditionOf, holds, type Condition } from '../../crds/conditions.js';
import type { StoragePeer } from '../../crds/storage-peer.js';
import type { StoredFile } from '../../crds/stored-file.js';
import { age, plural, printable, table } from '../output.js';
import type { Status } from './status.js';

const MAX_ROWS = { peers: 8, files: 3, problems: 3, policies: 2 };
/** Some file is audited in every period, but a given one only in every seventh. */
const SILENT_PERIODS = { all: 2, some: 8 };
const COLOURS = { good: 32, warn: 33, bad: 31 };

export interface ScreenOptions {
  /** The one that the files were listed in; all if omitted. */
  namespace?: string;
  colour?: boolean;
  now?: number;
}

export function describeStatus(status: Status, options: ScreenOptions = {}): string {
  const { namespace, colour, now = Date.now() } = options;
  const { peers, files, policies } = status;
  const problems = problemsOf(status, now, namespace ? SILENT_PERIODS.some : SILENT_PERIODS.all);
  const [tone, verdict] = verdictOf(files, problems.length);
  const audits = atMost(MAX_ROWS.policies, policies, 'policies', (shown) =>
    shown.map((policy) => describePolicy(policy, files, now)).join('\n'),
  );
  return [
    [
      colour ? `\x1b[1;${COLOURS[tone]}m${verdict}\x1b[0m` : verdict,
      `Files   ${describeFiles(files)}, in ${namespace ? `namespace ${namespace}` : 'all namespaces'}`,
      `Ring    ${describeRing(status)}`,
      `Audits  ${audits.replaceAll('\n', '\n        ') || 'there is no AuditPolicy'}`,
    ].join('\n'),
    atMost(MAX_ROWS.peers, worstFirst(peers, peerConcern), 'peers', (shown) =>
      peerTable(shown, now),
    ),
    atMost(MAX_ROWS.files, worstFirst(files, fileConcern), 'files', (shown) =>
      fileTable(shown, now),
    ),
    atMost(MAX_ROWS.problems, problems, 'problems', (shown) =>
      shown.map((problem) => `! ${printable(problem)}`).join('\n'),
    ),
  ]
    .filter(Boolean)
    .join('\n\n');
}

function verdictOf(files: StoredFile[], problems: number): [keyof typeof COLOURS, string] {
  const graded = (grade: Grade): number => files.filter((file) => healthOf(file) === grade).length;
  const [unreadable, critical, degraded] = [
    graded('Unreadable'),
    graded('Critical'),
    graded('Degraded'),
  ];
  if (unreadable) return ['bad', `UNREADABLE: too few peers have ${plural(unreadable, 'file')}.`];
  if (critical) return ['bad', `CRITICAL: ${plural(critical, 'file')} can lose no further peer.`];
  const margins = files.flatMap(({ status }) => status?.survivableLosses ?? []);
  const fewest = margins.reduce((a, b) => Math.min(a, b), Infinity);
  const margin = margins.length
    ? fewest
      ? `Every file can survive the loss of ${plural(fewest, 'peer')}.`
      : 'Every file is whole, but some were stored with no redundancy.'
    : 'No files are stored here.';
  if (degraded)
    return ['warn', `DEGRADED: ${plural(degraded, 'file')}. ${fewest ? margin : ''}`.trim()];
  if (problems) return ['warn', `ATTENTION: ${plural(problems, 'problem')}. ${margin}`];
  return ['good', `HEALTHY. ${margin}`];
}

/** Causes before their effects. */
function problemsOf(
  { ring, peers, policies, files }: Status,
  now: number,
  periods: number,
): string[] {
  const of = (subject: string, conditions: Condition[] | undefined, ...types: string[]): string[] =>
    (conditions ?? [])
      .filter(({ type, status }) => (type === 'Ready' ? status === 'False' : types.includes(type)))
      .slice(-1)
      .map(({ reason, message }) => `${subject}: ${reason}: ${message}`);
  return [
    ...(ring.conditions
      ? of('the ring', ring.conditions, 'ManyPeersAway')
      : ['the operator has not started']),
    ...peers.flatMap(({ metadata, status }) =>
      of(metadata.name, status?.conditions, 'Quarantined', 'Full'),
    ),
    ...policies.flatMap((policy) => [
      ...of(`policy ${policy.metadata.name}`, policy.status?.conditions),
      ...unaudited(policy, files, now, periods),
    ]),
    ...worstFirst(files, fileConcern).flatMap((file) =>
      of(nameOf(file), file.status?.conditions, 'Degraded', 'MoveFailed'),
    ),
  ];
}

/** A status is only as fresh as the operator that writes it, so silence must not look like health. */
function unaudited(
  policy: AuditPolicy,
  files: StoredFile[],
  now: number,
  periods: number,
): string[] {
  const { metadata, spec } = policy;
  const own = filesOf(policy, files);
  if (!own.length) return [];
  if (!spec.auditors.replicas) return [`policy ${metadata.name}: it has no auditors`];
  const last = lastAudit(own) ?? own.map((file) => file.metadata.creationTimestamp!).sort()[0]!;
  return now - Date.parse(last) > Math.max(periods * parseDuration(spec.period), 60_000)
    ? [
        `policy ${metadata.name}: no audit for ${age(last, now)}; check the auditors and the operator`,
      ]
    : [];
}

function describeFiles(files: StoredFile[]): string {
  const bytes = files.reduce((sum, { status }) => sum + (status?.size ?? 0), 0);
  const counts = [...GRADES, undefined].flatMap((grade) => {
    const { length } = files.filter((file) => healthOf(file) === grade);
    return length ? `${length} ${grade?.toLowerCase() ?? 'without content'}` : [];
  });
  return files.length ? `${counts.join(', ')} (${formatSize(bytes)})` : 'none';
}

function describeRing({ ring, peers }: Status): string {
  const { epoch = 0, filesToMove = 0, bytesToMove = 0 } = ring;
  const online = peers.filter((peer) => holds(peer, 'Ready')).length;
  return [
    `${online} of ${plural(peers.length, 'peer')} online`,
    `epoch ${epoch}`,
    filesToMove
      ? `${plural(filesToMove, 'file')} (${formatSize(bytesToMove)}) to move or repair`
      : 'nothing to move or repair',
    ring.pauseMoves && 'moves paused',
    ring.pauseCollection && 'collection paused',
  ]
    .filter(Boolean)
    .join(', ');
}

function describePolicy(policy: AuditPolicy, files: StoredFile[], now: number): string {
  const { metadata, spec, status } = policy;
  const last = lastAudit(filesOf(policy, files));
  const auditors = `${status?.replicas ?? 0} of ${plural(spec.auditors.replicas, 'auditor')}`;
  const terms = `${spec.schemes.join('+')}, period ${spec.period}`;
  return `${metadata.name}: ${terms}, ${auditors}${last ? `, last ${ago(last, now)}` : ''}`;
}

function peerTable(peers: StoragePeer[], now: number): string {
  return table(
    ['PEER', 'STATE', 'ZONE', 'WEIGHT', 'TRUST', 'LEVEL', 'LAST PASS'],
    peers.map((peer) => {
      const { score, level, lastPassTime } = peer.status?.trust ?? {};
      const { zone, weight } = peer.spec;
      const trust = score?.replace(/(\.\d{3})\d+/, '$1');
      return [
        peer.metadata.name,
        stateOf(peer),
        zone,
        weight,
        trust,
        level,
        ago(lastPassTime, now),
      ];
    }),
  );
}

function fileTable(files: StoredFile[], now: number): string {
  return table(
    ['FILE', 'HEALTH', 'SIZE', 'CAN LOSE', 'LAST AUDIT'],
    files.map((file) => {
      const { size, survivableLosses, audit } = file.status ?? {};
      return [
        nameOf(file),
        healthOf(file) ?? conditionOf(file, 'Ready')?.reason,
        size === undefined ? undefined : formatSize(size),
        survivableLosses && Math.max(0, survivableLosses),
        audit && `${audit.result}, ${ago(audit.time, now)}`,
      ];
    }),
  );
}

function stateOf(peer: StoragePeer): string | undefined {
  if (!holds(peer, 'Ready')) return conditionOf(peer, 'Ready')?.reason;
  const state = ['Quarantined', 'Drained', 'Full'].find((type) => holds(peer, type));
  return state ?? (peer.spec.drain || peer.metadata.deletionTimestamp ? 'Draining' : 'Online');
}

/** Undefined for a file with no content. */
function healthOf(file: StoredFile): Grade | undefined {
  const losses = file.status?.survivableLosses;
  return losses === undefined ? undefined : gradeOf(holds(file, 'Degraded'), losses);
}

function peerConcern(peer: StoragePeer): number {
  return Number(stateOf(peer) !== 'Online') - Math.min(0, Number(peer.status?.trust?.score ?? 0));
}

function fileConcern(file: StoredFile): number {
  return 2 * GRADES.indexOf(healthOf(file) ?? 'Healthy') + Number(!holds(file, 'Ready'));
}

function worstFirst<T>(items: T[], concern: (item: T) => number): T[] {
  return items.toSorted((a, b) => concern(b) - concern(a));
}

function atMost<T>(max: number, items: T[], noun: string, draw: (shown: T[]) => string): string {
  if (items.length <= max) return items.length ? draw(items) : '';
  return `${draw(items.slice(0, max - 1))}\n… and ${items.length - max + 1} more ${noun}`;
}

function filesOf({ metadata }: AuditPolicy, files: StoredFile[]): StoredFile[] {
  return files.filter((file) => file.spec.auditPolicyName === metadata.name && healthOf(file));
}

function lastAudit(files: StoredFile[]): string | undefined {
  return files
    .flatMap(({ status }) => status?.audit?.time ?? [])
    .sort()
    .at(-1);
}

function nameOf({ metadata }: StoredFile): string {
  return `${metadata.namespace}/${metadata.name}`;
}

function ago(time: string | undefined, now: number): string | undefined {
  return time && `${age(time, now)} ago`;
}
