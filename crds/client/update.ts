import { setTimeout as sleep } from 'node:timers/promises';
import { isDeepStrictEqual } from 'node:util';
import { hasReason } from '../../core/errors.js';
import type { Kind, Ref, Resource, ResourceClient } from './contract.js';

const MAX_TRIES = 20;

/** Changes its argument in place. It runs again, on a fresh object, after a conflict. */
export type Change<T> = (object: T) => void | Promise<void>;

/** Compare-and-swap of all but the status. Writes nothing if nothing changed or nothing is there. */
export function update<T extends Resource>(
  client: ResourceClient,
  kind: Kind<T>,
  ref: Ref,
  change: Change<T>,
): Promise<T | undefined> {
  return swap(
    () => client.get(kind, ref),
    change,
    (next) => client.replace(kind, next),
  );
}

/** The same for the status. */
export function updateStatus<T extends Resource>(
  client: ResourceClient,
  kind: Kind<T>,
  ref: Ref,
  change: Change<T>,
): Promise<T | undefined> {
  return swap(
    () => client.get(kind, ref),
    change,
    (next) => client.replaceStatus(kind, next),
  );
}

/** Equality as the API server sees it: an undefined field is no field. */
export function sameJson(a: unknown, b: unknown): boolean {
  const plain = (value: unknown): unknown => JSON.parse(JSON.stringify(value ?? null));
  return isDeepStrictEqual(plain(a), plain(b));
}

async function swap<T>(
  read: () => Promise<T | undefined>,
  change: Change<T>,
  write: (next: T) => Promise<T>,
): Promise<T | undefined> {
  for (let tries = 1; ; tries++) {
    const current = await read();
    if (!current) return undefined;
    const next = structuredClone(current);
    await change(next);
    if (sameJson(current, next)) return current;
    try {
      return await write(next);
    } catch (error) {
      if (!hasReason(error, 'Conflict', 'NotFound') || tries === MAX_TRIES) throw error;
      await sleep(Math.random() * 10 * tries);
    }
  }
}
