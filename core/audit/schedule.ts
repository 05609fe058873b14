import { filesPerPeriod, levelOf } from '../trust/levels.js';

export interface ScheduledFile {
  id: string;
  /** The peers that hold a part of it. A visit challenges them all. */
  peers: readonly string[];
  /** When it was last visited, in milliseconds. */
  lastChecked: number;
}

export interface Terms {
  trustOf(peer: string): number;
  /** The "day" of the trust schedule, in milliseconds. */
  period: number;
}

/**
 * Says which files to visit. In each period every peer has at least its level's share of its files
 * visited, the longest unchecked first and evenly spaced. It reads no clock, and what it remembers
 * is only pacing: a new Schedule carries on from the files' `lastChecked`.
 */
export class Schedule {
  /** When each peer's next visit falls due. */
  #next = new Map<string, number>();

  /** The caller visits what is returned, and moves its `lastChecked` before asking again. */
  due<File extends ScheduledFile>(state: Terms & { files: readonly File[]; now: number }): File[] {
    const { files, now } = state;
    const paces = this.#paces(state);
    const due: File[] = [];
    for (const file of files.toSorted((a, b) => a.lastChecked - b.lastChecked)) {
      const holders = file.peers.map((peer) => paces.get(peer)!);
      if (deadlineOf(file, state) > now && holders.every(({ next }) => next > now)) continue;
      due.push(file);
      // A visit made for another peer's sake counts, but is not saved up against later ones.
      for (const pace of holders) pace.next = Math.min(pace.next, now) + pace.interval;
    }
    this.#next = new Map([...paces].map(([peer, { next }]) => [peer, next]));
    return due;
  }

  #paces(
    state: Terms & { files: readonly ScheduledFile[]; now: number },
  ): Map<string, { next: number; interval: number }> {
    const held = new Map<string, { count: number; latest: number }>();
    for (const { peers, lastChecked } of state.files) {
      for (const peer of peers) {
        const { count = 0, latest = -Infinity } = held.get(peer) ?? {};
        held.set(peer, { count: count + 1, latest: Math.max(latest, lastChecked) });
      }
    }
    return new Map(
      [...held].map(([peer, { count, latest }]) => {
        const interval = state.period / filesPerPeriod(state.trustOf(peer), count);
        const next = this.#next.get(peer) ?? latest + interval;
        // An outage is made up for by one period's visits at most.
        const earliest = state.now - state.period + interval;
        return [peer, { interval, next: Math.min(Math.max(next, earliest), state.now + interval) }];
      }),
    );
  }
}

/** The latest time for a file's next visit: one round of its least trusted holder's files. */
export function deadlineOf(file: ScheduledFile, terms: Terms): number {
  const percent = Math.max(
    ...file.peers.map((peer) => levelOf(terms.trustOf(peer)).percentOfFiles),
  );
  return file.peers.length ? file.lastChecked + (terms.period * 100) / percent : Infinity;
}
