import { hasReason, RingvaultError } from '../../core/errors.js';
import type { Logger } from '../../core/log.js';
import { ConfigMap, Secret } from '../../crds/built-in.js';
import { Cache } from '../../crds/client/cache.js';
import type { Kind, OwnerReference, Resource, ResourceClient } from '../../crds/client/contract.js';
import { eventRecorder, type RecordEvent } from '../../crds/client/events.js';
import type { Config } from './config.js';
import { Deployment, DisruptionBudget, Pod, Service, StatefulSet, VolumeClaim } from './kinds.js';
import { CONFIG_MAP, digest, MADE_BY_OPERATOR } from './names.js';

const APPLIED_DIGEST = 'ringvault.dev/applied-digest';
const MANAGER = 'ringvault-operator';
const KINDS: Kind[] = [
  Secret,
  ConfigMap,
  Service,
  VolumeClaim,
  StatefulSet,
  Deployment,
  DisruptionBudget,
  Pod,
];

export interface InstallationOptions {
  client: ResourceClient;
  namespace: string;
  config: Config;
  log: Logger;
}

/** What the operator has made in its own namespace. It is read from caches, and written only to change it. */
export class Installation {
  readonly client: ResourceClient;
  readonly namespace: string;
  readonly config: Config;
  readonly log: Logger;
  readonly event: RecordEvent;
  /** Holds the chart's ConfigMap. */
  readonly chart: Cache<ConfigMap>;
  readonly #caches: Cache<Resource>[];

  static async open(options: InstallationOptions, signal: AbortSignal): Promise<Installation> {
    const { client, namespace, log } = options;
    const ours = { selector: { namespace, labels: MADE_BY_OPERATOR }, signal, log };
    const [chart, ...caches] = await Promise.all([
      Cache.start(client, ConfigMap, { selector: { namespace, name: CONFIG_MAP }, signal, log }),
      ...KINDS.map((kind) => Cache.start(client, kind, ours)),
    ]);
    return new Installation(options, chart, caches);
  }

  private constructor(
    options: InstallationOptions,
    chart: Cache<ConfigMap>,
    caches: Cache<Resource>[],
  ) {
    this.client = options.client;
    this.namespace = options.namespace;
    this.config = options.config;
    this.log = options.log;
    this.event = eventRecorder(options.client, MANAGER, options.log);
    this.chart = chart;
    this.#caches = caches;
  }

  cached<T extends Resource>(kind: Kind<T>, name: string): T | undefined {
    return this.#cache(kind).get({ namespace: this.namespace, name });
  }

  allCached<T extends Resource>(kind: Kind<T>): T[] {
    return this.#cache(kind).list();
  }

  get<T extends Resource>(kind: Kind<T>, name: string): Promise<T | undefined> {
    return this.client.get(kind, { namespace: this.namespace, name });
  }

  /** Makes the object say what `wanted` says. It outlives the installation. */
  async apply<T extends Resource>(kind: Kind<T>, wanted: T): Promise<void> {
    const object = this.stamped(wanted);
    // The digest notices a field that is no longer wanted, which `holds` cannot.
    const applied = { [APPLIED_DIGEST]: digest(JSON.stringify(object)) };
    object.metadata.annotations = { ...object.metadata.annotations, ...applied };
    if (holds(this.cached(kind, object.metadata.name), object)) return;
    await this.client.apply(kind, object, MANAGER);
    this.log.info({ kind: kind.kind, name: object.metadata.name }, 'applied');
  }

  /** The same, for an object that Kubernetes is to delete when the chart is uninstalled. */
  async applyOwned<T extends Resource>(kind: Kind<T>, wanted: T): Promise<void> {
    const metadata = { ...wanted.metadata, ownerReferences: [this.#owner()] };
    await this.apply(kind, { ...wanted, metadata });
  }

  /** Never changes an object that is there. */
  async createOnce<T extends Resource>(kind: Kind<T>, wanted: T): Promise<T> {
    const { name } = wanted.metadata;
    const existing = this.cached(kind, name) ?? (await this.get(kind, name));
    if (existing) return existing;
    return this.client.create(kind, this.stamped(wanted)).catch((error) => {
      if (hasReason(error, 'AlreadyExists')) return this.createOnce(kind, wanted);
      throw error;
    });
  }

  /** In this namespace, and with the label that the caches select. */
  stamped<T extends Resource>(object: T): T {
    const labels = {
      'app.kubernetes.io/name': 'ringvault',
      ...object.metadata.labels,
      ...MADE_BY_OPERATOR,
    };
    return { ...object, metadata: { ...object.metadata, namespace: this.namespace, labels } };
  }

  #cache<T extends Resource>(kind: Kind<T>): Cache<T> {
    return this.#caches.find((cache) => cache.kind === kind) as unknown as Cache<T>;
  }

  #owner(): OwnerReference {
    const [owner] = this.chart.list();
    if (owner && !owner.metadata.deletionTimestamp) {
      return { apiVersion: 'v1', kind: 'ConfigMap', name: CONFIG_MAP, uid: owner.metadata.uid! };
    }
    throw new RingvaultError(
      'NotInstalled',
      `the ConfigMap ${this.namespace}/${CONFIG_MAP} is gone, so no pod is started; install the chart again`,
    );
  }
}

/**
 * Whether `live` says all that `wanted` does. The server adds defaults, drops empty values and
 * rewrites quantities, so none of those counts as a difference.
 */
export function holds(live: unknown, wanted: unknown): boolean {
  if (wanted === undefined || wanted === null) return true;
  if (typeof wanted !== 'object') return live === wanted || (live === undefined && !wanted);
  const fields = (live ?? {}) as Record<string, unknown>;
  return Object.entries(wanted).every(
    ([key, value]) => key === 'resources' || holds(fields[key], value),
  );
}
