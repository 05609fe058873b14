import type { IncomingMessage } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Resource, Watcher } from './contract.js';
import { ApiError, type Status } from './kube-server.js';

export interface WatchTiming {
  /** A healthy server sends a bookmark every minute, so a longer silence is a dead connection. */
  silenceMs: number;
  minBackoffMs: number;
  maxBackoffMs: number;
}

export const WATCH_TIMING: WatchTiming = {
  silenceMs: 90_000,
  minBackoffMs: 250,
  maxBackoffMs: 15_000,
};

export interface Listing<T> {
  items: T[];
  resourceVersion: string;
}

export interface WatchSource<T> {
  list(): Promise<Listing<T>>;
  open(resourceVersion: string, signal: AbortSignal): Promise<IncomingMessage>;
}

type WatchEvent<T> =
  | { type: 'ADDED' | 'MODIFIED' | 'DELETED' | 'BOOKMARK'; object: T }
  | { type: 'ERROR'; object: Status };

/** Lists, then follows changes from where it last was, until `signal` aborts. Never rejects. */
export async function listAndWatch<T extends Resource>(
  source: WatchSource<T>,
  watcher: Watcher<T>,
  signal: AbortSignal,
  timing: WatchTiming,
): Promise<void> {
  let position: string | undefined;
  let backoff = timing.minBackoffMs;
  while (!signal.aborted) {
    const started = Date.now();
    try {
      if (position === undefined) {
        const { items, resourceVersion } = await source.list();
        if (signal.aborted) return;
        watcher.listed(items);
        position = resourceVersion;
      }
      for await (const event of eventsSince(source, position, signal, timing.silenceMs)) {
        if (event.type === 'ERROR') throw new ApiError(event.object);
        position = undefined; // If the watcher throws, it has missed a change.
        if (event.type === 'DELETED') watcher.deleted(event.object);
        else if (event.type !== 'BOOKMARK') watcher.changed(event.object);
        position = event.object.metadata.resourceVersion;
      }
    } catch (error) {
      if (signal.aborted) return;
      const code = error instanceof ApiError ? error.status.code : undefined;
      // Our position is too old for the server (410), or too new for a restored one (504).
      if (code === 410 || code === 504) position = undefined;
      if (code !== 410) watcher.failed?.(error);
    }
    if (Date.now() - started > timing.maxBackoffMs) backoff = timing.minBackoffMs;
    await sleep(backoff * (0.5 + Math.random() / 2), undefined, { signal }).catch(() => {});
    backoff = Math.min(backoff * 2, timing.maxBackoffMs);
  }
}

/** The events of one connection, which ends quietly when the server closes it or falls silent. */
async function* eventsSince<T>(
  source: WatchSource<T>,
  position: string,
  signal: AbortSignal,
  silenceMs: number,
): AsyncGenerator<WatchEvent<T>> {
  const connection = new AbortController();
  const hangUp = (): void => connection.abort();
  const silence = setTimeout(hangUp, silenceMs);
  signal.addEventListener('abort', hangUp);
  try {
    if (signal.aborted) return;
    const response = await source.open(position, connection.signal);
    let partial = '';
    for await (const chunk of response.setEncoding('utf8') as AsyncIterable<string>) {
      silence.refresh();
      const lines = (partial + chunk).split('\n');
      partial = lines.pop()!;
      for (const line of lines) {
        if (signal.aborted) return;
        if (line) yield JSON.parse(line) as WatchEvent<T>;
      }
    }
  } catch (error) {
    if (!connection.signal.aborted) throw error;
  } finally {
    clearTimeout(silence);
    signal.removeEventListener('abort', hangUp);
  }
}
