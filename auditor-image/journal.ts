import { randomBytes } from 'node:crypto';
import pLimit from 'p-limit';
import { hasReason } from '../core/errors.js';
import type { ResourceClient } from '../crds/client/contract.js';
import { AuditLog } from '../crds/internal/audit-log.js';
import { LABELS } from '../crds/names.js';

/** A policy's history is at most 256 pages of about 128 KiB. */
export const MAX_PAGES = 256;
const PAGE_SIZE = 128 * 1024;

export interface JournalOptions {
  client: ResourceClient;
  policyName: string;
  identity: string;
  /** For how many milliseconds a page is kept after its last entry. */
  keep(): number;
}

/** Appends signed statements to this auditor's open page, and drops the policy's oldest pages. */
export class Journal {
  readonly #options: JournalOptions;
  readonly #inTurn = pLimit(1);
  #page?: AuditLog;

  constructor(options: JournalOptions) {
    this.#options = options;
  }

  append(statements: string[]): Promise<void> {
    return this.#inTurn(async () => {
      if (!statements.length) return;
      const page = this.#page;
      // Whatever becomes of this write, the next must not build on a page that may have changed.
      this.#page = undefined;
      this.#page =
        (page && (await this.#extend(page, statements))) ?? (await this.#open(statements));
    });
  }

  async #extend(page: AuditLog, more: string[]): Promise<AuditLog | undefined> {
    const statements = [...page.spec.statements, ...more];
    const age = Date.now() - Date.parse(page.metadata.creationTimestamp!);
    if (statements.join('').length > PAGE_SIZE || age > this.#options.keep() / 8) return undefined;
    const spec = { ...page.spec, statements, endTime: new Date().toISOString() };
    return this.#options.client.replace(AuditLog, { ...page, spec }).catch((error: unknown) => {
      if (hasReason(error, 'NotFound', 'Conflict')) return undefined;
      throw error;
    });
  }

  async #open(statements: string[]): Promise<AuditLog> {
    const { client, policyName, identity, keep } = this.#options;
    const labels = { [LABELS.auditPolicy]: policyName };
    const pages = await client.list(AuditLog, { labels });
    pages.sort((a, b) => Date.parse(b.spec.endTime) - Date.parse(a.spec.endTime));
    for (const [i, { metadata, spec }] of pages.entries()) {
      const expired = Date.parse(spec.endTime) < Date.now() - keep();
      if (expired || i >= MAX_PAGES - 1) await client.delete(AuditLog, { name: metadata.name });
    }
    return client.create(AuditLog, {
      metadata: { name: `${policyName}-${randomBytes(6).toString('hex')}`, labels },
      spec: { auditor: identity, endTime: new Date().toISOString(), statements },
    });
  }
}
