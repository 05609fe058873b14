// Local mode's stand-in for the API server: the same rules for versions, generations, status and
// finalizers, over one JSON file for each object.
import { createHash, randomUUID } from 'node:crypto';
import { mkdir, readdir, readFile, rm } from 'node:fs/promises';
import { join } from 'node:path';
import pLimit from 'p-limit';
import { messageOf, RingvaultError } from '../../core/errors.js';
import { ConfigMap, Event, Lease, Secret } from '../../crds/built-in.js';
import { keyOf } from '../../crds/client/cache.js';
import type {
  Kind,
  Ref,
  Resource,
  ResourceClient,
  Selector,
  Watcher,
} from '../../crds/client/contract.js';
import { sameJson } from '../../crds/client/update.js';
import { INTERNAL_KINDS, PUBLIC_KINDS } from '../../crds/kinds.js';
import { validate } from '../../crds/schema/validate.js';
import { writeDurably } from './files.js';

export const LOCAL_KINDS: Kind[] = [
  ...PUBLIC_KINDS,
  ...INTERNAL_KINDS,
  Secret,
  ConfigMap,
  Lease,
  Event,
];

/** These mean nothing after a restart. */
const IN_MEMORY: string[] = [Lease.plural, Event.plural];
const MAX_EVENTS = 1000;
const MAX_OBJECT_BYTES = 1.5 * 2 ** 20;

type Stored = Resource & { spec?: unknown; status?: unknown };
type Edit = (current: Stored | undefined) => Stored | undefined;

export class ResourceFolder implements ResourceClient {
  /** The JSON of each object, by plural and key: text cannot be changed by whoever is given it. */
  readonly #objects = new Map(LOCAL_KINDS.map(({ plural }) => [plural, new Map<string, string>()]));
  readonly #watches = new Set<{ kind: Kind; selector: Selector; watcher: Watcher<Stored> }>();
  /** Writes to one object take turns. A fixed set of queues keeps this from growing. */
  readonly #turns = Array.from({ length: 16 }, () => pLimit(1));
  #version = Date.now() * 1000;

  private constructor(private readonly dir: string) {}

  static async open(dir: string): Promise<ResourceFolder> {
    const folder = new ResourceFolder(dir);
    for (const { plural } of LOCAL_KINDS.filter(({ plural }) => !IN_MEMORY.includes(plural))) {
      await mkdir(join(dir, plural), { recursive: true, mode: 0o700 });
      for (const name of await readdir(join(dir, plural)))
        await folder.#load(plural, join(dir, plural, name));
    }
    return folder;
  }

  async get<T extends Resource>(kind: Kind<T>, ref: Ref): Promise<T | undefined> {
    return this.#read(kind, keyIn(kind, ref)) as T | undefined;
  }

  async list<T extends Resource>(kind: Kind<T>, selector: Selector = {}): Promise<T[]> {
    return this.#select(kind, selector) as T[];
  }

  create<T extends Resource>(kind: Kind<T>, object: T): Promise<T> {
    return this.#write(kind, object.metadata, (current) => {
      if (current)
        throw new RingvaultError(
          'AlreadyExists',
          `${describe(kind, object.metadata)} exists already`,
        );
      return { ...object, status: undefined };
    });
  }

  replace<T extends Resource>(kind: Kind<T>, object: T): Promise<T> {
    return this.#change(kind, object.metadata, ({ status }) => ({ ...object, status }));
  }

  replaceStatus<T extends Resource>(kind: Kind<T>, object: T): Promise<T> {
    return this.#change(kind, object.metadata, (current) => ({
      ...current,
      status: (object as Stored).status,
    }));
  }

  patch<T extends Resource>(
    kind: Kind<T>,
    { name, namespace }: Ref,
    patch: Partial<Resource>,
  ): Promise<T> {
    const ref = { name, namespace, resourceVersion: patch.metadata?.resourceVersion };
    return this.#change(kind, ref, (current) => ({
      ...(merge(current, patch) as Stored),
      status: current.status,
    }));
  }

  /** The manifest's spec replaces the stored one. Labels and annotations of others stay. */
  apply<T extends Resource>(kind: Kind<T>, object: T): Promise<T> {
    return this.#write(kind, object.metadata, (current) => ({
      ...object,
      metadata: merge(current?.metadata, object.metadata) as Resource['metadata'],
      status: current?.status,
    }));
  }

  async delete(kind: Kind, ref: Ref & { resourceVersion?: string }): Promise<void> {
    await this.#write(kind, ref, (current) => {
      if (current) checkVersion(kind, current, ref);
      return undefined;
    });
  }

  watch<T extends Resource>(
    kind: Kind<T>,
    selector: Selector,
    watcher: Watcher<T>,
    signal: AbortSignal,
  ): void {
    queueMicrotask(() => {
      if (signal.aborted) return;
      const watch = { kind, selector, watcher: watcher as Watcher<Stored> };
      this.#watches.add(watch);
      signal.addEventListener('abort', () => this.#watches.delete(watch), { once: true });
      watcher.listed(this.#select(kind, selector) as T[]);
    });
  }

  async #load(plural: string, path: string): Promise<void> {
    if (!path.endsWith('.json')) return rm(path);
    const text = await readFile(path, 'utf8');
    try {
      this.#objects.get(plural)!.set(keyOf((JSON.parse(text) as Stored).metadata), text);
    } catch (error) {
      throw new RingvaultError(
        'Invalid',
        `${path} is damaged (${messageOf(error)}); remove it, start again, and run "ringvault recover"`,
      );
    }
  }

  #read(kind: Kind, key: string): Stored | undefined {
    const text = this.#objects.get(kind.plural)!.get(key);
    return text === undefined ? undefined : (JSON.parse(text) as Stored);
  }

  #select(kind: Kind, selector: Selector): Stored[] {
    const keys = [...this.#objects.get(kind.plural)!.keys()].sort();
    return keys.map((key) => this.#read(kind, key)!).filter((object) => matches(object, selector));
  }

  #change<T>(
    kind: Kind,
    ref: Ref & { resourceVersion?: string },
    edit: (current: Stored) => Stored,
  ): Promise<T> {
    return this.#write(kind, ref, (current) => {
      if (!current) throw new RingvaultError('NotFound', `there is no ${describe(kind, ref)}`);
      checkVersion(kind, current, ref);
      return edit(current);
    });
  }

  /** `edit` returns the object that it wants, or undefined to delete it. */
  #write<T>(kind: Kind, ref: Ref, edit: Edit): Promise<T> {
    const key = keyIn(kind, ref);
    const digest = createHash('sha256').update(key).digest();
    return this.#turns[digest[0]! % this.#turns.length]!(async () => {
      const current = this.#read(kind, key);
      const next = admit(kind, current, edit(this.#read(kind, key)));
      if (sameJson(next, current)) return current as T;
      next!.metadata.resourceVersion = `${++this.#version}`;
      const { deletionTimestamp, finalizers } = next!.metadata;
      const text = JSON.stringify(next);
      if (text.length > MAX_OBJECT_BYTES)
        throw new RingvaultError('Invalid', `${describe(kind, ref)} is larger than 1.5 MiB`);
      const isGone = !!deletionTimestamp && !finalizers?.length;
      // A name may be longer than a file's, so the digest is what keeps them apart.
      const path = join(
        this.dir,
        kind.plural,
        `${key.replace('/', '_').slice(0, 128)}.${digest.toString('hex', 0, 8)}.json`,
      );
      if (!IN_MEMORY.includes(kind.plural)) await (isGone ? rm(path) : writeDurably(path, text));
      this.#commit(kind, key, text, isGone);
      return JSON.parse(text) as T;
    });
  }

  #commit(kind: Kind, key: string, text: string, isGone: boolean): void {
    const objects = this.#objects.get(kind.plural)!;
    const before = this.#read(kind, key);
    if (isGone) objects.delete(key);
    else objects.set(key, text);
    if (kind.plural === Event.plural && objects.size > MAX_EVENTS)
      objects.delete(objects.keys().next().value!);
    for (const { kind: watched, selector, watcher } of this.#watches) {
      if (watched.plural !== kind.plural) continue;
      const object = JSON.parse(text) as Stored;
      if (!isGone && matches(object, selector)) watcher.changed(object);
      else if (before && matches(before, selector)) watcher.deleted(object);
    }
  }
}

/** Validates, fills in defaults, and keeps the metadata that only the server may set. */
function admit(
  kind: Kind,
  current: Stored | undefined,
  wanted: Stored | undefined,
): Stored | undefined {
  const now = new Date().toISOString().replace(/\.\d+Z$/, 'Z');
  if (!wanted)
    return current && { ...current, metadata: { deletionTimestamp: now, ...current.metadata } };
  const next: Stored = validate(kind, wanted);
  const {
    uid = randomUUID(),
    creationTimestamp = now,
    generation = 0,
    resourceVersion,
    deletionTimestamp,
  } = current?.metadata ?? {};
  const isNewSpec = !current || !sameJson(current.spec, next.spec);
  next.metadata = {
    ...next.metadata,
    ...{ uid, creationTimestamp, resourceVersion, deletionTimestamp },
    namespace: kind.namespaced ? next.metadata.namespace : undefined,
    generation: generation + (isNewSpec ? 1 : 0),
  };
  return next;
}

function checkVersion(kind: Kind, current: Stored, ref: Ref & { resourceVersion?: string }): void {
  if (ref.resourceVersion && ref.resourceVersion !== current.metadata.resourceVersion) {
    throw new RingvaultError('Conflict', `${describe(kind, ref)} changed meanwhile; try again`);
  }
}

function keyIn(kind: Kind, ref: Ref): string {
  return kind.namespaced ? keyOf(ref) : ref.name;
}

function describe(kind: Kind, ref: Ref): string {
  return `${kind.kind} "${keyIn(kind, ref)}"`;
}

function matches({ metadata }: Resource, { namespace, name, labels = {} }: Selector): boolean {
  return (
    (!namespace || !metadata.namespace || metadata.namespace === namespace) &&
    (!name || metadata.name === name) &&
    Object.entries(labels).every(([label, value]) => metadata.labels?.[label] === value)
  );
}

/** JSON merge patch (RFC 7396). */
function merge(target: unknown, patch: unknown): unknown {
  const isObject = (value: unknown): value is object =>
    typeof value === 'object' && value !== null && !Array.isArray(value);
  if (!isObject(patch)) return patch;
  const merged = new Map(isObject(target) ? Object.entries(target) : []);
  for (const [field, value] of Object.entries(patch)) {
    if (value === null) merged.delete(field);
    else if (value !== undefined) merged.set(field, merge(merged.get(field), value));
  }
  return Object.fromEntries(merged);
}
