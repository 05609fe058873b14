import type { Logger } from '../../core/log.js';
import { messageOf } from '../../core/errors.js';
import type { Kind, Ref, Resource, ResourceClient, Selector } from './contract.js';

/** `after` is undefined for an object that is gone, `before` for one that is new. */
export type Listener<T> = (after: T | undefined, before: T | undefined) => void;

export function keyOf({ namespace, name }: Ref): string {
  return namespace ? `${namespace}/${name}` : name;
}

export function refOf(key: string): Ref {
  const [first, second] = key.split('/') as [string, string?];
  return second ? { namespace: first, name: second } : { name: first };
}

/**
 * A watched copy of one kind. It lags, so it may start work but never justify a deletion.
 * Its objects are shared: copy one before changing it.
 */
export class Cache<T extends Resource> {
  #objects = new Map<string, T>();
  readonly #listeners = new Set<Listener<T>>();

  private constructor(readonly kind: Kind<T>) {}

  /** Resolves once the first listing is in, and keeps up until `signal` aborts. */
  static start<T extends Resource>(
    client: ResourceClient,
    kind: Kind<T>,
    { selector = {}, signal, log }: { selector?: Selector; signal: AbortSignal; log: Logger },
  ): Promise<Cache<T>> {
    const cache = new Cache(kind);
    return new Promise((resolve, reject) => {
      signal.throwIfAborted();
      signal.addEventListener('abort', () => reject(signal.reason), { once: true });
      client.watch(
        kind,
        selector,
        {
          listed: (objects) => {
            cache.#replaceAll(objects);
            resolve(cache);
          },
          changed: (object) => cache.#set(keyOf(object.metadata), object),
          deleted: (object) => cache.#set(keyOf(object.metadata), undefined),
          failed: (error) => log.warn({ kind: kind.kind, error: messageOf(error) }, 'watch failed'),
        },
        signal,
      );
    });
  }

  get size(): number {
    return this.#objects.size;
  }

  get(ref: Ref): T | undefined {
    return this.#objects.get(keyOf(ref));
  }

  list(): T[] {
    return [...this.#objects.values()];
  }

  /** Calls `listener` for what is there now, then for each change, until `signal` aborts. */
  subscribe(listener: Listener<T>, signal?: AbortSignal): void {
    this.#listeners.add(listener);
    signal?.addEventListener('abort', () => this.#listeners.delete(listener), { once: true });
    for (const object of this.list()) listener(object, undefined);
  }

  #replaceAll(objects: T[]): void {
    const before = this.#objects;
    this.#objects = new Map(objects.map((object) => [keyOf(object.metadata), object]));
    for (const key of new Set([...before.keys(), ...this.#objects.keys()])) {
      this.#announce(this.#objects.get(key), before.get(key));
    }
  }

  #set(key: string, object: T | undefined): void {
    const before = this.#objects.get(key);
    if (object) this.#objects.set(key, object);
    else this.#objects.delete(key);
    this.#announce(object, before);
  }

  #announce(after: T | undefined, before: T | undefined): void {
    if (after?.metadata.resourceVersion === before?.metadata.resourceVersion) return;
    for (const listener of this.#listeners) listener(after, before);
  }
}
