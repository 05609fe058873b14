import { createReadStream } from 'node:fs';
import { evidenceSchema, isSealedBy } from '../../core/audit/evidence.js';
import { isAuthentic } from '../../core/audit/history.js';
import { RingvaultError } from '../../core/errors.js';
import { decodePublicKey } from '../../core/peer/grant.js';
import { localFileError } from '../files/local-error.js';
import {
  MAX_REPORT_BYTES,
  REPORT_FORMAT,
  reportOn,
  requireAuthentic,
  type Report,
} from './report.js';

type Fields = Record<string, unknown>;

/** Reads a JSON report from a file, or from standard input for `-`. */
export async function readReport(path: string): Promise<Fields> {
  const text = await readAll(path).catch(localFileError('read', path));
  const claimed = parseJson(text);
  if (!isObject(claimed) || typeof claimed.format !== 'number' || !('evidence' in claimed)) {
    throw new RingvaultError(
      'Invalid',
      `${path} is not a report in JSON; "ringvault report -o json" makes one`,
    );
  }
  if (claimed.format === REPORT_FORMAT) return claimed;
  throw new RingvaultError(
    'UnknownFormat',
    `${path} has format ${claimed.format}, which needs a newer Ringvault`,
  );
}

/** Checks the seal and every statement against `auditorKey`, and works every finding out again. */
export function verifyReport(claimed: Fields, auditorKey: string): Report {
  const key = decodePublicKey(auditorKey);
  if (claimed.auditorKey !== auditorKey) {
    throw new RingvaultError(
      'WrongKey',
      `the report was not made with the key ${auditorKey}; it is from another store, or forged`,
    );
  }
  const parsed = evidenceSchema.safeParse(claimed.evidence);
  if (!parsed.success) {
    const [{ path, message }] = parsed.error.issues as [(typeof parsed.error.issues)[number]];
    throw altered(`${['evidence', ...path].join('.')} is malformed (${message})`);
  }
  const sealed = { evidence: parsed.data, seal: String(claimed.seal) };
  if (!isSealedBy(sealed, key)) {
    const index = sealed.evidence.statements.findIndex((signed) => !isAuthentic(signed, [key]));
    throw altered(
      index < 0
        ? 'its evidence does not match its seal'
        : `the auditors did not sign evidence.statements.${index}`,
    );
  }
  const report = reportOn(sealed, auditorKey);
  const difference = firstDifference(claimed, report, []);
  if (difference) throw altered(difference);
  requireAuthentic(report);
  return report;
}

function firstDifference(claimed: unknown, due: unknown, path: string[]): string | undefined {
  if (claimed === due) return undefined;
  if (!isObject(claimed) || !isObject(due) || Array.isArray(claimed) !== Array.isArray(due))
    return `${path.join('.')} is ${show(claimed)}, but the evidence gives ${show(due)}`;
  for (const key of new Set([...Object.keys(due), ...Object.keys(claimed)])) {
    const [a, b] = [claimed, due].map((each) => (Object.hasOwn(each, key) ? each[key] : undefined));
    const difference = firstDifference(a, b, [...path, key]);
    if (difference) return difference;
  }
  return undefined;
}

function show(value: unknown): string {
  return isObject(value) ? 'an entry' : (JSON.stringify(value)?.slice(0, 80) ?? 'nothing');
}

function altered(how: string): RingvaultError {
  return new RingvaultError('Damaged', `the report was altered: ${how}`);
}

function isObject(value: unknown): value is Fields {
  return typeof value === 'object' && value !== null;
}

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

async function readAll(path: string): Promise<string> {
  const chunks: Buffer[] = [];
  let size = 0;
  const source: AsyncIterable<Buffer> = path === '-' ? process.stdin : createReadStream(path);
  for await (const chunk of source) {
    if ((size += chunk.length) > MAX_REPORT_BYTES)
      throw new RingvaultError('TooLarge', `${path} is over 256 MiB, which no report is`);
    chunks.push(chunk);
  }
  return Buffer.concat(chunks).toString();
}
