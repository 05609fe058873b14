export interface OwnerReference {
  apiVersion: string;
  kind: string;
  name: string;
  uid: string;
  controller?: boolean;
}

export interface Metadata {
  name: string;
  namespace?: string;
  uid?: string;
  resourceVersion?: string;
  generation?: number;
  creationTimestamp?: string;
  deletionTimestamp?: string;
  labels?: Record<string, string>;
  annotations?: Record<string, string>;
  finalizers?: string[];
  ownerReferences?: OwnerReference[];
}

/** Plain JSON, as the API server sends it: times are strings. */
export interface Resource {
  apiVersion?: string;
  kind?: string;
  metadata: Metadata;
}

/** Where a kind lives in the API. `T` is the type of its objects. */
export interface Kind<T extends Resource = Resource> {
  apiVersion: string;
  kind: string;
  plural: string;
  namespaced: boolean;
  /** Never set; it only carries `T`. */
  readonly type?: T;
}

export interface Ref {
  name: string;
  namespace?: string;
}

export interface Selector {
  /** All namespaces when omitted. */
  namespace?: string;
  name?: string;
  labels?: Record<string, string>;
}

export interface Watcher<T> {
  /** Everything that exists: first, and again whenever changes may have been missed. */
  listed(objects: T[]): void;
  changed(object: T): void;
  deleted(object: T): void;
  /** The watch will be tried again. */
  failed?(error: unknown): void;
}

/**
 * Where resources are kept: a Kubernetes API server, or local mode's folder.
 *
 * Reads are never stale. Failures are RingvaultErrors with the reason `NotFound`, `AlreadyExists`,
 * `Conflict`, `Invalid`, `Unauthorized`, `Forbidden` or `Unavailable`. A write whose object carries
 * a `resourceVersion` fails with `Conflict` unless that is still the current one.
 */
export interface ResourceClient {
  get<T extends Resource>(kind: Kind<T>, ref: Ref): Promise<T | undefined>;
  list<T extends Resource>(kind: Kind<T>, selector?: Selector): Promise<T[]>;
  create<T extends Resource>(kind: Kind<T>, object: T): Promise<T>;
  /** Replaces all but the status. */
  replace<T extends Resource>(kind: Kind<T>, object: T): Promise<T>;
  replaceStatus<T extends Resource>(kind: Kind<T>, object: T): Promise<T>;
  /** A JSON merge patch of all but the status. */
  patch<T extends Resource>(kind: Kind<T>, ref: Ref, patch: object): Promise<T>;
  /** Creates the object, or makes it say what `object` says, as `kubectl apply` does. */
  apply<T extends Resource>(kind: Kind<T>, object: T, manager: string): Promise<T>;
  /** Succeeds if the object is already gone. */
  delete(kind: Kind, ref: Ref & { resourceVersion?: string }): Promise<void>;
  /** Reports to `watcher` until `signal` aborts, whatever fails in between. */
  watch<T extends Resource>(
    kind: Kind<T>,
    selector: Selector,
    watcher: Watcher<T>,
    signal: AbortSignal,
  ): void;
}
