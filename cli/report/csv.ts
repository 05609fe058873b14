import type { Tally } from '../../core/audit/history.js';
import type { Report } from './report.js';

const COLUMNS = [
  ...['record', 'time', 'peer', 'namespace', 'name', 'file_name', 'state', 'verdict', 'proven'],
  ...['version', 'bytes', 'sha256', 'redundancy', 'survivable_losses', 'schemes'],
  ...['passed', 'failed', 'timed_out', 'offline', 'incidents', 'trust'],
  ...['shard', 'reason', 'repair_time', 'since'],
] as const;

type Cell = string | number | boolean | undefined;
type Row = Partial<Record<(typeof COLUMNS)[number], Cell>>;

/** One table (RFC 4180), whose first column says what each row is about. */
export function toCsv({ summary, peers, files, incidents, evidence }: Report): string {
  const rows: Row[] = [
    {
      record: 'summary',
      time: evidence.until,
      since: evidence.since,
      verdict: summary.verdict,
      bytes: summary.bytes,
      survivable_losses: summary.survivableLosses,
      incidents: summary.incidents,
      ...counts(summary.checks),
    },
    ...peers.map(({ name, state, trust, incidents, checks }) => ({
      record: 'peer',
      peer: name,
      state,
      trust,
      incidents,
      ...counts(checks),
    })),
    ...files.map(({ proof, ...file }) => ({
      record: 'file',
      time: proof?.time,
      namespace: file.namespace,
      name: file.name,
      file_name: file.fileName,
      state: file.health,
      verdict: proof?.verdict,
      proven: file.proven,
      version: file.version,
      bytes: file.size,
      sha256: file.sha256,
      redundancy: file.redundancy,
      survivable_losses: file.survivableLosses,
      schemes: proof?.schemes.join(' '),
      ...(proof && counts(proof.checks)),
    })),
    ...incidents.map((incident) => ({
      record: 'incident',
      time: incident.foundTime,
      peer: incident.peer,
      namespace: incident.file.namespace,
      name: incident.file.name,
      state: incident.outcome,
      schemes: incident.scheme,
      trust: incident.trustAfter,
      shard: incident.shard,
      reason: incident.reason,
      repair_time: incident.repairTime,
    })),
  ];
  const lines = [COLUMNS, ...rows.map((row) => COLUMNS.map((column) => format(row[column])))];
  return lines.map((cells) => `${cells.join(',')}\r\n`).join('');
}

function counts({ Passed, Failed, TimedOut, Offline }: Tally): Row {
  return { passed: Passed, failed: Failed, timed_out: TimedOut, offline: Offline };
}

function format(cell: Cell): string {
  if (typeof cell !== 'string') return `${cell ?? ''}`;
  // A spreadsheet runs such text as a formula, quoted or not, unless an apostrophe comes first.
  const text = /^\s*[=+\-@]|^[\t\r\n]/.test(cell) ? `'${cell}` : cell;
  return /[",;\t\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}
