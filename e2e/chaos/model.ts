// What a file should be. Calls overlap and some are never answered, so a history is right if some
// order of its calls explains every answer (linearizability, by the search of Wing and Gong).
import { createHash } from 'node:crypto';

const KEEP_VERSIONS = 3;

/** The search meets the same content again and again, and rarely needs its bytes. */
export interface Content {
  id: string;
  size: number;
  bytes(): Buffer;
}

interface Version {
  number: number;
  content: Content;
}

export interface State {
  live: Version[];
  /** What each deletion took, oldest first. */
  deleted: Version[][];
}

/** The state after a call; undefined if it cannot have happened in this one. */
export type Effect = (state: State) => State | undefined;

export interface Call {
  title: string;
  start: number;
  /** Infinity if the gateway may still be at it. */
  end: number;
  /** Without an acknowledgement, it may have happened or not. */
  certain: boolean;
  effect: Effect;
}

/** What the gateway says of a version. */
export interface Described {
  version: number;
  size: number;
}

export function contentOf(bytes: Buffer): Content {
  const id = createHash('sha256').update(bytes).digest('hex').slice(0, 8);
  return { id, size: bytes.length, bytes: () => bytes };
}

export function put(content: Content): Effect {
  return ({ live, deleted }) => {
    const number = (live.at(-1)?.number ?? 0) + 1;
    return { live: [...live, { number, content }].slice(-KEEP_VERSIONS), deleted };
  };
}

export function edit(at: number, remove: number, insert: Content): Effect {
  return (state) => {
    const base = state.live.at(-1)?.content;
    if (!base || at + remove > base.size) return undefined;
    const bytes = (old = base.bytes()): Buffer =>
      Buffer.concat([old.subarray(0, at), insert.bytes(), old.subarray(at + remove)]);
    const id = `${base.id}[${at}-${remove}+${insert.id}]`;
    return put({ id, size: base.size - remove + insert.size, bytes })(state);
  };
}

export function rollback(number: number): Effect {
  return (state) => {
    const version = state.live.find((each) => each.number === number);
    return version && put(version.content)(state);
  };
}

export const remove: Effect = ({ live, deleted }) => ({
  live: [],
  deleted: live.length ? [...deleted, live] : deleted,
});

export const purge: Effect = () => ({ live: [], deleted: [] });

export const undelete: Effect = ({ live, deleted }) => {
  const last = live.at(-1)?.number;
  const restored = deleted.at(-1)?.map((version, i) => ({
    ...version,
    number: last ? last + 1 + i : version.number,
  }));
  return restored && { live: [...live, ...restored], deleted: deleted.slice(0, -1) };
};

/** `effect`, and then the latest version is the one that the gateway named. */
export function yielding(effect: Effect, answer: Described): Effect {
  return (before) => {
    const after = effect(before);
    return after && matches(after.live.at(-1), answer) ? after : undefined;
  };
}

export function read(asked: number | undefined, got: Described, at: number, bytes: Buffer): Effect {
  return seeing((state) => {
    const version = find(state, asked);
    if (!matches(version, got)) return false;
    return bytes.equals(version!.content.bytes().subarray(at, at + bytes.length));
  });
}

export function listed(versions: Described[]): Effect {
  return seeing(
    ({ live }) =>
      live.length === versions.length && live.every((each, i) => matches(each, versions[i]!)),
  );
}

export function notFound(asked?: number): Effect {
  return seeing((state) => !find(state, asked));
}

export const nothingDeleted: Effect = seeing(({ deleted }) => !deleted.length);

/** Undefined if some order explains the calls; else where the best attempt got stuck. */
export function whyImpossible(calls: Call[]): string | undefined {
  const tried = new Set<string>();
  let best = { owed: Infinity, report: '' };

  function search(state: State, left: Call[]): boolean {
    const owed = left.filter(({ certain }) => certain);
    if (!owed.length) return true;
    const key = `${left.map((call) => calls.indexOf(call)).join()} ${describe(state)}`;
    if (tried.size === tried.add(key).size) return false;

    const first = owed.reduce((a, b) => (b.end < a.end ? b : a));
    if (owed.length < best.owed)
      best = { owed: owed.length, report: `"${first.title}" cannot follow ${describe(state)}` };
    return left.some((call) => {
      const after = call.start <= first.end && call.effect(state);
      // An uncertain call that ended before this one began has missed its turn.
      const rest = left.filter((each) => each !== call && each.end >= call.start);
      return after && search(after, rest);
    });
  }
  return search({ live: [], deleted: [] }, calls) ? undefined : best.report;
}

function seeing(holds: (state: State) => boolean): Effect {
  return (state) => (holds(state) ? state : undefined);
}

function find({ live }: State, number?: number): Version | undefined {
  return number === undefined ? live.at(-1) : live.find((each) => each.number === number);
}

function matches(version: Version | undefined, { version: number, size }: Described): boolean {
  return version?.number === number && version.content.size === size;
}

function describe({ live, deleted }: State): string {
  const list = (versions: Version[]): string =>
    `(${versions.map(({ number, content }) => `v${number}=${content.id}`).join(' ')})`;
  return `live ${list(live)}, deleted ${deleted.map(list).join('') || '()'}`;
}
