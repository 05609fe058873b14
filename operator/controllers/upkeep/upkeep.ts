// Keeps every file's content as it should be, whether or not it still has a StoredFile.
import { messageOf } from '../../../core/errors.js';
import { dropExpired } from '../../../core/file/versions.js';
import { holds } from '../../../crds/conditions.js';
import { FileRecord } from '../../../crds/internal/file-record.js';
import { StoredFile } from '../../../crds/stored-file.js';
import { TaskPool, type Job } from '../../runtime/task-pool.js';
import { changeHead, publish, rewrapKeys } from '../../vault/records.js';
import { every } from '../../vault/vault.js';
import type { Context } from '../context.js';
import { backlogOf, type Backlog } from './backlog.js';
import { dueChores, isSpent, recordHealth, type Chore } from './due.js';

type Work = Chore | 'forget';

export class Upkeep {
  readonly #context: Context;
  readonly #pools: Record<Work, TaskPool>;
  readonly #sentBytes = new Map<string, number>();
  readonly #listeners: ((record: FileRecord) => void)[] = [];

  constructor(context: Context) {
    this.#context = context;
    const { vault, records, signal, intervalMs } = context;
    const { concurrency } = vault.settings.moves;
    this.#pools = {
      publish: this.#pool('publish', 8),
      place: this.#pool('place', concurrency),
      collect: this.#pool('collect', 4),
      recode: this.#pool('recode', 1),
      prepare: this.#pool('prepare', 2),
      forget: this.#pool('forget', 2),
    };

    const reviewAll = (): void =>
      records.list().forEach(({ metadata }) => this.#review(metadata.name));
    const retryAll = (): void => {
      reviewAll();
      for (const pool of Object.values(this.#pools)) pool.wake();
    };
    records.subscribe((after, before) => this.#review((after ?? before)!.metadata.name), signal);
    vault.caches.rings.subscribe((after, before) => {
      if (after?.metadata.generation !== before?.metadata.generation) retryAll();
    }, signal);
    vault.caches.tables.subscribe((table) => table && retryAll(), signal);
    vault.caches.peers.subscribe((after, before) => {
      if (after && before && holds(after, 'Ready') !== holds(before, 'Ready')) retryAll();
    }, signal);
    context.policies.subscribe((after, before) => {
      if (after?.metadata.generation !== before?.metadata.generation) retryAll();
    }, signal);
    // Sessions and deleted versions expire without any event.
    every(intervalMs, signal, reviewAll);
  }

  /** Why this chore last failed, while it is still due. */
  errorOf(chore: Chore, fileId: string): unknown {
    return this.#pools[chore].errorOf(fileId);
  }

  onFailure(listener: (record: FileRecord) => void): void {
    this.#listeners.push(listener);
  }

  backlog(records = this.#context.records.list()): Backlog {
    return backlogOf(this.#context.vault, records, this.#sentBytes);
  }

  #pool(work: Work, concurrency: number): TaskPool {
    const { maxBackoffMs, signal, log, records, observe } = this.#context;
    const settled = (id: string, error: unknown): void => {
      const record = records.get({ name: id });
      observe(FileRecord.kind, !!error);
      this.#review(id);
      if (!error || !record) return;
      const { namespace, name } = record.spec.head;
      log.warn(
        { namespace, name, work, error: messageOf(error) },
        'upkeep failed, and will be tried again',
      );
      for (const listener of this.#listeners) listener(record);
    };
    return new TaskPool({ concurrency, maxBackoffMs, signal, settled });
  }

  #review(id: string): void {
    const record = this.#context.records.get({ name: id });
    const jobs = record ? this.#jobsFor(record) : {};
    for (const [work, pool] of Object.entries(this.#pools) as [Work, TaskPool][]) {
      const job = jobs[work];
      if (job === 'paused') pool.cancel(id);
      else if (job) pool.want(id, job);
      else pool.forget(id);
    }
  }

  #jobsFor(record: FileRecord): Partial<Record<Work, Job | 'paused'>> {
    const { vault, files, policies, runTask } = this.#context;
    const ring = vault.ring()?.spec;
    if (!ring || vault.keys.problem || !vault.currentLayout()) return {};
    const { head } = record.spec;
    const jobs: Record<Chore, () => Job | 'paused'> = {
      publish: () => ({ run: () => this.#publish(head.id) }),
      place: () => {
        const { troubles, survivableLosses } = recordHealth(record, vault);
        if (ring.pauseMoves && !troubles.size) return 'paused';
        const urgency = troubles.size ? survivableLosses : undefined;
        return { goal: `${ring.epoch}`, urgency, run: (signal) => this.#place(head.id, signal) };
      },
      collect: () =>
        ring.pauseCollection ? 'paused' : { run: (signal) => runTask('collect', head.id, signal) },
      recode: () => ({
        goal: JSON.stringify([head.spec.redundancy, head.key.id]),
        run: (signal) => runTask('recode', head.id, signal),
      }),
      prepare: () => ({ run: (signal) => runTask('prepare', head.id, signal) }),
    };
    const policy = policies.get({ name: head.spec.auditPolicyName });
    const due = dueChores(
      record,
      { epoch: ring.epoch, keyId: ring.keyId, peers: vault.peers },
      policy,
    );
    if (!due.length && isSpent(record) && !files.get(head))
      return { forget: { run: () => this.#forget(record) } };
    return Object.fromEntries(due.map((chore) => [chore, jobs[chore]()]));
  }

  async #publish(id: string): Promise<void> {
    const { vault } = this.#context;
    const record = await changeHead(vault, id, (head) => {
      dropExpired(head, Date.now());
      rewrapKeys(head, vault.keys.forWriting());
    });
    const missed = (await publish(vault, record)).spec.published?.missed ?? [];
    const refusing = vault.peers().filter(({ name, online }) => online && missed.includes(name));
    if (refusing.length)
      throw new Error(`${refusing.map(({ name }) => name).join(', ')} did not take the head`);
  }

  async #place(id: string, signal: AbortSignal): Promise<void> {
    try {
      await this.#context.runTask('place', id, signal, (bytes) => this.#sentBytes.set(id, bytes));
    } finally {
      this.#sentBytes.delete(id);
    }
  }

  /** The peers keep the last, empty head, so that an older one cannot bring the file back. */
  async #forget({ metadata, spec }: FileRecord): Promise<void> {
    const { client } = this.#context;
    if (!(await client.get(StoredFile, spec.head))) await client.delete(FileRecord, metadata);
  }
}
