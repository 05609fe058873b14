import pLimit from 'p-limit';
import { UNKNOWN_EPOCH } from '../../core/file/layout.js';
import type { PublicFile } from '../../crds/catalogue.js';
import type { Kind, Ref, Resource, ResourceClient } from '../../crds/client/contract.js';
import { update, updateStatus } from '../../crds/client/update.js';
import { FileRecord } from '../../crds/internal/file-record.js';
import { NodeTable, nodeTableName } from '../../crds/internal/node-table.js';
import { StoragePeer } from '../../crds/storage-peer.js';
import type { Origin } from './origin.js';

/**
 * Keeps an installation's catalogue in the delegate's own store, where an ordinary auditor works on
 * it. Specs come from the installation; every status, and so every verdict, is the delegate's own.
 */
export class Mirror {
  readonly #origin: Origin;
  readonly #store: ResourceClient;
  readonly #signal: AbortSignal;
  /** An older reading must not be written over a newer one. */
  readonly #inTurn = pLimit(1);

  constructor(origin: Origin, store: ResourceClient, signal: AbortSignal) {
    this.#origin = origin;
    this.#store = store;
    this.#signal = signal;
  }

  /** The store, except that a FileRecord is read through: a verdict needs the file as it is now. */
  get client(): ResourceClient {
    const store = this.#store;
    const get = async <T extends Resource>(kind: Kind<T>, ref: Ref): Promise<T | undefined> => {
      if (kind.kind === FileRecord.kind) await this.#inTurn(() => this.#refreshFile(ref.name));
      return store.get(kind, ref);
    };
    return new Proxy(store, {
      get: (_, method: keyof ResourceClient) =>
        method === 'get' ? get : store[method].bind(store),
    });
  }

  refresh(): Promise<void> {
    return this.#inTurn(() => this.#refreshAll());
  }

  async #refreshAll(): Promise<void> {
    const { peers, tables, files } = await this.#origin.catalogue(this.#signal);
    await this.#keepOnly(
      NodeTable,
      tables.map((spec) => ({ metadata: { name: nodeTableName(spec.epoch) }, spec })),
    );
    await this.#keepOnly(
      StoragePeer,
      peers.map(({ name }) => {
        const remote = { url: this.#origin.relayUrl(name), caBundle: this.#origin.tls.ca };
        return { metadata: { name }, spec: { weight: 1, drain: false, backend: { remote } } };
      }),
    );
    for (const { name, store: storeId } of peers) {
      await updateStatus(this.#store, StoragePeer, { name }, (peer) => {
        peer.status = { ...peer.status, url: this.#origin.relayUrl(name), storeId };
      });
    }
    await this.#keepOnly(FileRecord, files.map(toRecord));
  }

  async #refreshFile(name: string): Promise<void> {
    const file = await this.#origin.file(name, this.#signal);
    if (!file) return this.#store.delete(FileRecord, { name });
    for (const epoch of file.head.placement.epochs.filter((each) => each !== UNKNOWN_EPOCH)) {
      const table = await this.#store.get(NodeTable, { name: nodeTableName(epoch) });
      if (!table) return this.#refreshAll();
    }
    await this.#put(FileRecord, toRecord(file));
  }

  async #keepOnly<T extends Resource & { spec: unknown }>(
    kind: Kind<T>,
    wanted: T[],
  ): Promise<void> {
    for (const object of wanted) await this.#put(kind, object);
    const names = new Set(wanted.map(({ metadata }) => metadata.name));
    for (const { metadata } of await this.#store.list(kind)) {
      if (!names.has(metadata.name)) await this.#store.delete(kind, { name: metadata.name });
    }
  }

  async #put<T extends Resource & { spec: unknown }>(kind: Kind<T>, object: T): Promise<void> {
    const updated = await update(this.#store, kind, object.metadata, (existing) => {
      existing.spec = object.spec;
    });
    if (!updated) await this.#store.create(kind, object);
  }
}

function toRecord({ head, fence }: PublicFile): FileRecord {
  return { metadata: { name: head.id }, spec: { head, fence, sessions: [] } };
}
