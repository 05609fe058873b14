import { Ownership } from '../core/audit/ownership.js';
import { messageOf } from '../core/errors.js';
import type { Logger } from '../core/log.js';
import {
  AUDITOR_LEASE_LABELS,
  expiryOf,
  leaseOf,
  liveAuditors,
  type Auditor,
} from '../crds/auditor-ring.js';
import { Lease } from '../crds/built-in.js';
import { Cache } from '../crds/client/cache.js';
import type { ResourceClient } from '../crds/client/contract.js';
import { update } from '../crds/client/update.js';
import { repeat } from './repeat.js';

const CHECK_INTERVAL_MS = 200;
const FORGET_AFTER_MS = 10 * 60_000;

export interface MembershipOptions {
  client: ResourceClient;
  namespace: string;
  self: Auditor;
  leaseSeconds: number;
  log: Logger;
  signal: AbortSignal;
}

/**
 * This auditor's Lease, and the rings that all live Leases make. A ring only divides the work: while
 * two auditors disagree about it, compare-and-swap keeps what they write correct.
 */
export class Membership {
  readonly #options: MembershipOptions;
  readonly #leases: Cache<Lease>;
  #auditors: Auditor[] = [];
  /** One for each policy, over its files; and under `undefined` one of all auditors, over the peers. */
  readonly #rings = new Map<string | undefined, Ownership>();
  #renewing?: Promise<void>;

  private constructor(options: MembershipOptions, leases: Cache<Lease>) {
    this.#options = options;
    this.#leases = leases;
  }

  static async join(options: MembershipOptions): Promise<Membership> {
    const { client, namespace, leaseSeconds, log, signal } = options;
    await renew(options);
    const selector = { namespace, labels: AUDITOR_LEASE_LABELS };
    const leases = await Cache.start(client, Lease, { selector, signal, log });
    const membership = new Membership(options, leases);
    membership.#refresh();
    membership.#renewing = repeat('renew the Lease', options, async () => {
      await renew(options);
      await membership.#forgetTheDead();
      return (leaseSeconds * 1000) / 3;
    });
    return membership;
  }

  /** Keeps the rings current, by the clock: a Lease that runs out causes no event. */
  follow(onChange: () => void): void {
    const timer = setInterval(() => this.#refresh() && onChange(), CHECK_INTERVAL_MS);
    this.#options.signal.addEventListener('abort', () => clearInterval(timer));
  }

  /** The auditors among which this one divides its policy's files. */
  members(): readonly string[] {
    return this.#ring(this.#options.self.policyName).members;
  }

  /** Which of a policy's auditors a file, or any other key, belongs to. */
  ownerOf(key: string, policyName = this.#options.self.policyName): Auditor | undefined {
    const owner = this.#ring(policyName).ownerOf(key);
    return this.#auditors.find(({ identity }) => identity === owner);
  }

  owns(key: string): boolean {
    return this.ownerOf(key)?.identity === this.#options.self.identity;
  }

  /** Whether this is the one auditor, of all policies, that exports a peer's gauges. */
  reportsOn(peer: string): boolean {
    return this.#ring(undefined).ownerOf(peer) === this.#options.self.identity;
  }

  /** Once the signal has aborted: hands this auditor's files over now, not a Lease later. */
  async leave(): Promise<void> {
    const { client, self, namespace, log } = this.#options;
    await this.#renewing;
    await client
      .delete(Lease, leaseOf(self, namespace, 0).metadata)
      .catch((error) => log.warn(`could not give up the Lease: ${messageOf(error)}`));
  }

  #ring(policyName: string | undefined): Ownership {
    if (!this.#rings.has(policyName)) {
      const members = this.#auditors.filter(
        (each) => !policyName || each.policyName === policyName,
      );
      this.#rings.set(policyName, new Ownership(members.map(({ identity }) => identity)));
    }
    return this.#rings.get(policyName)!;
  }

  #refresh(): boolean {
    const auditors = liveAuditors(this.#leases.list());
    if (JSON.stringify(auditors) === JSON.stringify(this.#auditors)) return false;
    this.#auditors = auditors;
    this.#rings.clear();
    return true;
  }

  async #forgetTheDead(): Promise<void> {
    for (const lease of this.#leases.list()) {
      if (expiryOf(lease) + FORGET_AFTER_MS > Date.now()) continue;
      await this.#options.client.delete(Lease, lease.metadata);
    }
  }
}

async function renew({ client, self, namespace, leaseSeconds }: MembershipOptions): Promise<void> {
  const { metadata, spec } = leaseOf(self, namespace, leaseSeconds);
  const renewed = await update(client, Lease, metadata, (lease) => {
    Object.assign(lease, { metadata: { ...lease.metadata, ...metadata }, spec });
  });
  if (!renewed) await client.create(Lease, { metadata, spec });
}
