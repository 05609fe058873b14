import { SCHEME_NAMES, type SchemeName } from '../core/audit/scheme.js';
import { hasReason, messageOf, RingvaultError } from '../core/errors.js';
import type { FileVerdict } from '../crds/audit-status.js';
import { updateStatus } from '../crds/client/update.js';
import { FileRecord } from '../crds/internal/file-record.js';
import type { Context } from './context.js';
import type { Group } from './group.js';
import { needsSettling, type Ledger } from './ledger.js';
import { needsFirstAudit, openRequest } from './needs.js';
import { openFile } from './open-file.js';
import { rule } from './verdict.js';
import { visit, type Evidence, type Plan } from './visit.js';

const VISITS_AT_ONCE = 8;
const FILES_PER_BLS_VISIT = 16;
const MAX_RETRY_MS = 60_000;

/** What is wanted beyond that which the record itself asks for: a first audit, or a requested one. */
export interface Wish {
  challenges?: boolean;
  inventory?: boolean;
}

/** Runs audits, a few at a time and one for each file. */
export class Audits {
  readonly #context: Context & { group: Group };
  readonly #ledger: Ledger;
  readonly #waiting = new Map<string, Wish>();
  readonly #urgent = new Set<string>();
  /** The files that are being audited, or that rest after an error. */
  readonly #busy = new Set<string>();
  readonly #errors = new Map<string, number>();
  readonly #running = new Set<Promise<void>>();

  constructor(context: Context, ledger: Ledger, group: Group) {
    this.#context = { ...context, group };
    this.#ledger = ledger;
  }

  /** An urgent file goes before the others. */
  add(id: string, wish: Wish, { urgent = false } = {}): void {
    this.#waiting.set(id, { ...this.#waiting.get(id), ...wish });
    if (urgent) this.#urgent.add(id);
    queueMicrotask(() => this.#startMore());
  }

  /** Audits a file for a caller that waits. With `scrub`, it reads every byte. */
  async now(id: string, plan: Pick<Plan, 'scrub'> & Wish): Promise<FileVerdict> {
    const record = await this.#context.client.get(FileRecord, { name: id });
    if (record?.spec.head.versions.length) {
      const schemes = plan.challenges ? this.#schemes(record) : [];
      const file = openFile(this.#context, record);
      const [evidence] = await visit(this.#context, [{ ...plan, file, schemes }]);
      const audit = await this.#conclude(evidence!);
      if (audit) return audit;
    }
    throw new RingvaultError('NotFound', `file ${id} has no content to audit`);
  }

  async ended(): Promise<void> {
    await Promise.all(this.#running);
  }

  #startMore(): void {
    const { signal, policy } = this.#context;
    while (this.#running.size < VISITS_AT_ONCE && !signal.aborted) {
      const batch = this.#take(policy().schemes.includes('BLS') ? FILES_PER_BLS_VISIT : 1);
      if (!batch.size) return;
      const run = this.#audit(batch).finally(() => {
        this.#running.delete(run);
        this.#startMore();
      });
      this.#running.add(run);
    }
  }

  /** An urgent file goes alone, since a batch is as slow as its slowest file. */
  #take(size: number): Map<string, Wish> {
    const batch = new Map<string, Wish>();
    for (const queue of [this.#urgent, this.#waiting.keys()]) {
      for (const id of queue) {
        if (this.#busy.has(id)) continue;
        batch.set(id, this.#waiting.get(id)!);
        this.#busy.add(id);
        this.#waiting.delete(id);
        if (this.#urgent.delete(id) || batch.size === size) return batch;
      }
    }
    return batch;
  }

  async #audit(batch: Map<string, Wish>): Promise<void> {
    const unfinished = new Map(batch);
    const finish = (id: string): void => {
      for (const each of [unfinished, this.#busy, this.#errors]) each.delete(id);
    };
    try {
      const plans: Plan[] = [];
      for (const [id, wish] of batch) {
        const plan = await this.#plan(id, wish);
        if (plan) plans.push(plan);
        else finish(id);
      }
      for (const evidence of await visit(this.#context, plans)) {
        const { id, record } = evidence.plan.file;
        const [verdict, request] = [await this.#conclude(evidence), openRequest(record)];
        if (verdict && request) await this.#answer(id, request, verdict);
        finish(id);
      }
    } catch (error) {
      for (const [id, wish] of unfinished) this.#retryLater(id, wish, error);
    }
  }

  /** From the record as it is now: the cache may not show an audit that has just been done. */
  async #plan(id: string, wish: Wish): Promise<Plan | undefined> {
    const { client, membership, policyName } = this.#context;
    const record = await client.get(FileRecord, { name: id });
    if (!record || !isAuditedBy(policyName, record) || !membership.owns(id)) return undefined;
    if (needsSettling(record)) await this.#ledger.settleFile(id);
    const request = openRequest(record);
    const challenges = wish.challenges || request || needsFirstAudit(record);
    if (!challenges && !wish.inventory) return undefined;
    return {
      file: openFile(this.#context, record),
      schemes: challenges ? this.#schemes(record) : [],
      inventory: wish.inventory || request !== undefined,
      scrub: request?.startsWith('full') ? { bytesPerSecond: Infinity } : undefined,
    };
  }

  /** Only Merkle can vouch for bytes that have just been written. */
  #schemes(record: FileRecord): SchemeName[] {
    const { schemes } = this.#context.policy();
    return needsFirstAudit(record) ? [...new Set([...schemes, 'Merkle' as const])] : schemes;
  }

  async #conclude(evidence: Evidence): Promise<FileVerdict | undefined> {
    const ruling = await rule(this.#context, evidence);
    if (!ruling) return undefined;
    const { results, record, verdict } = ruling;
    const challenges = results.filter(({ scheme }) => SCHEME_NAMES.some((name) => name === scheme));
    this.#ledger.note(results, challenges);
    if (needsSettling(record)) await this.#ledger.settleFile(record.metadata.name);
    return verdict;
  }

  /** Last of all, so that whoever asked finds trust and history up to date. */
  async #answer(name: string, request: string, answer: FileVerdict): Promise<void> {
    await Promise.all([this.#ledger.settlePeers(), this.#ledger.logTallies()]);
    await updateStatus(this.#context.client, FileRecord, { name }, ({ status }) => {
      if (status?.audit) Object.assign(status.audit, { request, answer });
    });
  }

  /** Alone, so that one file's trouble does not keep failing a whole batch. */
  #retryLater(id: string, wish: Wish, error: unknown): void {
    const { log, signal } = this.#context;
    if (signal.aborted) return;
    const errors = this.#errors.get(id) ?? 0;
    this.#errors.set(id, errors + 1);
    const level = errors < 2 && hasReason(error, 'Conflict', 'Unavailable') ? 'debug' : 'warn';
    log[level]({ file: id }, `could not audit the file: ${messageOf(error)}`);
    const retry = (): void => {
      this.#busy.delete(id);
      this.add(id, wish, { urgent: true });
    };
    setTimeout(retry, Math.min(100 * 2 ** errors, MAX_RETRY_MS)).unref();
  }
}

/** Trashed and retained files have content, and so are audited like any other. */
export function isAuditedBy(policyName: string, { spec: { head } }: FileRecord): boolean {
  return head.spec.auditPolicyName === policyName && head.versions.length > 0;
}
