import { setMaxListeners } from 'node:events';
import { RingvaultError } from '../../core/errors.js';
import type { Kind, Ref, Resource, ResourceClient, Selector, Watcher } from './contract.js';
import { collectionPath, objectPath, selectionPath } from './kube-paths.js';
import { ApiError, type ApiRequest, type ApiServer } from './kube-server.js';
import { listAndWatch, WATCH_TIMING, type Listing, type WatchTiming } from './kube-watch.js';

const PAGE_SIZE = 500;
const WATCH_SECONDS = 600;
/** A misspelt field is an error, where the default would drop it with a warning. */
const STRICT = 'fieldValidation=Strict';

interface Page<T> {
  items: T[] | null;
  metadata: { resourceVersion: string; continue?: string };
}

/** Resources kept by a Kubernetes API server. */
export class KubeClient implements ResourceClient {
  readonly #server: ApiServer;
  readonly #timing: WatchTiming;

  constructor(server: ApiServer, timing = WATCH_TIMING) {
    this.#server = server;
    this.#timing = timing;
  }

  async get<T extends Resource>(kind: Kind<T>, ref: Ref): Promise<T | undefined> {
    return this.#object(kind, { method: 'GET', path: objectPath(kind, ref) }).catch(ignoreAbsent);
  }

  async list<T extends Resource>(kind: Kind<T>, selector: Selector = {}): Promise<T[]> {
    return (await this.#list(kind, selector)).items;
  }

  async create<T extends Resource>(kind: Kind<T>, object: T): Promise<T> {
    const path = `${collectionPath(kind, object.metadata.namespace)}?${STRICT}`;
    return this.#object(kind, { method: 'POST', path, body: plain(kind, object) });
  }

  async replace<T extends Resource>(kind: Kind<T>, object: T): Promise<T> {
    const path = `${objectPath(kind, object.metadata)}?${STRICT}`;
    return this.#object(kind, { method: 'PUT', path, body: plain(kind, object) });
  }

  async replaceStatus<T extends Resource>(kind: Kind<T>, object: T): Promise<T> {
    const path = `${objectPath(kind, object.metadata)}/status?${STRICT}`;
    return this.#object(kind, { method: 'PUT', path, body: plain(kind, object) });
  }

  async patch<T extends Resource>(kind: Kind<T>, ref: Ref, patch: object): Promise<T> {
    const path = `${objectPath(kind, ref)}?${STRICT}`;
    const contentType = 'application/merge-patch+json';
    return this.#object(kind, { method: 'PATCH', path, contentType, body: patch });
  }

  async apply<T extends Resource>(kind: Kind<T>, object: T, manager: string): Promise<T> {
    const owner = `fieldManager=${encodeURIComponent(manager)}&force=true`;
    const path = `${objectPath(kind, object.metadata)}?${STRICT}&${owner}`;
    const contentType = 'application/apply-patch+yaml';
    return this.#object(kind, { method: 'PATCH', path, contentType, body: plain(kind, object) });
  }

  async delete(kind: Kind, ref: Ref & { resourceVersion?: string }): Promise<void> {
    const { resourceVersion } = ref;
    const body = { propagationPolicy: 'Background', preconditions: { resourceVersion } };
    const path = objectPath(kind, ref);
    await this.#json(kind, { method: 'DELETE', path, body }).catch(ignoreAbsent);
  }

  watch<T extends Resource>(
    kind: Kind<T>,
    selector: Selector,
    watcher: Watcher<T>,
    signal: AbortSignal,
  ): void {
    setMaxListeners(0, signal); // One signal ends all the watches of a process.
    const parameters = {
      watch: 'true',
      allowWatchBookmarks: 'true',
      timeoutSeconds: String(WATCH_SECONDS),
    };
    void listAndWatch<T>(
      {
        list: () => this.#list(kind, selector),
        open: (resourceVersion, signal) => {
          const path = selectionPath(kind, selector, { ...parameters, resourceVersion });
          return this.#server.open({ method: 'GET', path, signal });
        },
      },
      {
        listed: (objects) => watcher.listed(objects),
        changed: (object) => watcher.changed(plain(kind, object)),
        deleted: (object) => watcher.deleted(plain(kind, object)),
        failed: (error) => watcher.failed?.(error),
      },
      signal,
      this.#timing,
    );
  }

  /** All pages or an error, never some of them. */
  async #list<T extends Resource>(kind: Kind<T>, selector: Selector): Promise<Listing<T>> {
    const items: T[] = [];
    for (let token = ''; ;) {
      const path = selectionPath(kind, selector, { limit: String(PAGE_SIZE), continue: token });
      const page = await this.#json<Page<T>>(kind, { method: 'GET', path });
      items.push(...(page.items ?? []).map((item) => plain(kind, item)));
      if (!page.metadata.continue) return { items, resourceVersion: page.metadata.resourceVersion };
      token = page.metadata.continue;
    }
  }

  async #object<T extends Resource>(kind: Kind<T>, request: ApiRequest): Promise<T> {
    return plain(kind, await this.#json<T>(kind, request));
  }

  /** A missing kind must not pass for a missing object, which callers may act upon. */
  async #json<T>(kind: Kind, request: ApiRequest): Promise<T> {
    try {
      return await this.#server.json<T>(request);
    } catch (error) {
      if (!isAbsent(error) || error.status.details?.name) throw error;
      throw new RingvaultError(
        'Unavailable',
        `the cluster at ${this.#server.url} does not serve ${kind.kind} (${kind.apiVersion}); ` +
          'install the Ringvault chart, or choose another cluster with --context',
      );
    }
  }
}

function isAbsent(error: unknown): error is ApiError {
  return error instanceof ApiError && error.status.code === 404;
}

function ignoreAbsent(error: unknown): undefined {
  if (!isAbsent(error)) throw error;
}

/** With its type, which the items of a list lack, and without the bulky record of field owners. */
function plain<T extends Resource>(kind: Kind<T>, object: T): T {
  const { managedFields, ...metadata } = object.metadata as T['metadata'] & {
    managedFields?: unknown;
  };
  return { ...object, apiVersion: kind.apiVersion, kind: kind.kind, metadata };
}
