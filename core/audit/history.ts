// What auditors put their name to. docs/formats/history.md describes the format.
import { sign, verify, type KeyObject } from 'node:crypto';
import { z } from 'zod';
import { RingvaultError } from '../errors.js';
import { VERDICTS } from './standing.js';

export const HISTORY_FORMAT = 1;
const DOMAIN = 'ringvault audit statement\n';

const count = z.int().nonnegative();
const time = z.iso.datetime();
const file = z.strictObject({ id: z.string(), namespace: z.string(), name: z.string() });
const tally = z.record(z.enum(VERDICTS), count);
const common = {
  format: z.literal(HISTORY_FORMAT),
  /** A crash can make an auditor log a statement again; two with one id are the same event. */
  id: z.string(),
  time,
  auditor: z.string(),
};
const change = { peer: z.string(), from: z.string(), to: z.string() };

const statementSchema = z.discriminatedUnion('type', [
  /** A damaged shard, and what it did to its holder's trust. */
  z.strictObject({
    type: z.literal('Failure'),
    ...common,
    ...change,
    file,
    shard: z.string(),
    scheme: z.string(),
    reason: z.string(),
    foundTime: time,
  }),
  /** The end of the failure whose id is `failure`. */
  z.strictObject({
    type: z.literal('Repair'),
    ...common,
    failure: z.string(),
    peer: z.string(),
    file,
    shard: z.string(),
    repairTime: time,
  }),
  z.strictObject({
    type: z.literal('CleanCycle'),
    ...common,
    ...change,
    cycles: count,
    cycleLength: count,
  }),
  /** One auditor's verdicts from `since` to `time`, by peer and scheme. */
  z.strictObject({
    type: z.literal('Tally'),
    ...common,
    since: time,
    peers: z.record(z.string(), z.record(z.string(), tally)),
  }),
  /** One audit of one file. `root` names the index of the version that was current. */
  z.strictObject({
    type: z.literal('Proof'),
    ...common,
    file,
    version: count,
    root: z.string(),
    verdict: z.enum(VERDICTS),
    schemes: z.array(z.string()),
    challenges: tally,
  }),
]);

export const signedSchema = z.strictObject({ statement: statementSchema, signature: z.string() });

export type Statement = z.infer<typeof statementSchema>;
export type StatementOf<Type extends Statement['type']> = Extract<Statement, { type: Type }>;
export type Tally = z.infer<typeof tally>;
export type FileName = z.infer<typeof file>;

export interface Signed<S extends Statement = Statement> {
  statement: S;
  /** Ed25519, in base64url. */
  signature: string;
}

export function emptyTally(): Tally {
  return { Passed: 0, Failed: 0, TimedOut: 0, Offline: 0 };
}

export function signStatement<S extends Statement>(statement: S, key: KeyObject): Signed<S> {
  return { statement, signature: sign(null, messageOf(statement), key).toString('base64url') };
}

/** Whether one of `keys` signed exactly this statement. */
export function isAuthentic({ statement, signature }: Signed, keys: readonly KeyObject[]): boolean {
  const message = messageOf(statement);
  return keys.some((key) => verify(null, message, key, Buffer.from(signature, 'base64url')));
}

/** Checks the shape of a signed statement, given as JSON text or as a value, but not its signature. */
export function parseSigned(input: unknown): Signed {
  const value = typeof input === 'string' ? parseJson(input) : input;
  const parsed = signedSchema.safeParse(value);
  if (parsed.success) return parsed.data;
  const format = (value as Partial<Signed> | undefined)?.statement?.format as unknown;
  if (typeof format === 'number' && format !== HISTORY_FORMAT) {
    const message = `an audit statement has format ${format}, which needs a newer Ringvault`;
    throw new RingvaultError('UnknownFormat', message);
  }
  const [issue] = parsed.error.issues;
  const where = issue!.path.join('.') || 'its text';
  throw new RingvaultError('Invalid', `not an audit statement: ${where}: ${issue!.message}`);
}

/** Each event once, oldest first. */
export function inOrder(history: Iterable<Signed>): Signed[] {
  const byId = new Map([...history].map((signed) => [signed.statement.id, signed]));
  const timeOf = ({ statement }: Signed): number => Date.parse(statement.time);
  return [...byId.values()].sort((a, b) => timeOf(a) - timeOf(b));
}

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

function messageOf(statement: Statement): Buffer {
  return Buffer.from(DOMAIN + canonical(statement));
}

/** RFC 8785: no spaces, and keys in order, so a statement survives being parsed and printed. */
export function canonical(value: unknown): string {
  if (Array.isArray(value)) return `[${value.map(canonical).join(',')}]`;
  if (typeof value !== 'object' || value === null) return JSON.stringify(value);
  const members = Object.entries(value)
    .filter(([, member]) => member !== undefined)
    .sort(([a], [b]) => (a < b ? -1 : 1))
    .map(([key, member]) => `${JSON.stringify(key)}:${canonical(member)}`);
  return `{${members.join(',')}}`;
}
