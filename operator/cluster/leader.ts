import { setTimeout as sleep } from 'node:timers/promises';
import { hasReason, messageOf, RingvaultError } from '../../core/errors.js';
import type { Logger } from '../../core/log.js';
import { Lease, microTime } from '../../crds/built-in.js';
import type { Ref, ResourceClient } from '../../crds/client/contract.js';

export interface Election {
  client: ResourceClient;
  lease: Ref;
  /** Unique among running processes, such as the pod's name. */
  identity: string;
  log: Logger;
  timing?: typeof TIMING;
}

/** A leader that cannot renew stops at `deadlineMs`, well before another may start at `leaseMs`. */
const TIMING = { leaseMs: 21_000, deadlineMs: 15_000, retryMs: 2_000 };

/**
 * Waits for the Lease, and runs `work` while it holds it. When `stop` aborts, it lets `work` end and
 * hands the Lease back. If the Lease is lost it rejects at once, without waiting for `work`: the
 * process must then exit, which is the only sure way to stop what is in flight.
 */
export async function whileLeading(
  election: Election,
  stop: AbortSignal,
  work: (signal: AbortSignal) => Promise<void>,
): Promise<void> {
  const candidate = new Candidate(election);
  while (!stop.aborted && !(await candidate.claim())) await candidate.pause(stop);
  const term = new AbortController();
  try {
    if (!stop.aborted) {
      election.log.info('became the leader');
      await Promise.race([work(AbortSignal.any([stop, term.signal])), candidate.hold(term.signal)]);
    }
  } finally {
    term.abort();
  }
  await candidate.release();
}

class Candidate {
  readonly #election: Election;
  readonly #timing: typeof TIMING;
  /** Expiry is judged by our own clock, from when we saw the Lease change, so skew is harmless. */
  #seen?: { lease: Lease; at: number };
  #renewedAt = 0;
  #claiming?: Promise<boolean>;

  constructor(election: Election) {
    this.#election = election;
    this.#timing = election.timing ?? TIMING;
  }

  pause(signal: AbortSignal): Promise<void> {
    return sleep(this.#timing.retryMs, undefined, { signal }).catch(() => {});
  }

  /** Takes or renews the Lease. */
  claim(): Promise<boolean> {
    return (this.#claiming = this.#claim().catch((error) => {
      if (!hasReason(error, 'Conflict', 'AlreadyExists')) {
        this.#election.log.warn(`cannot claim the Lease: ${messageOf(error)}`);
      }
      return false;
    }));
  }

  /** Renews until `signal` aborts. Rejects at the deadline, even if a renewal is still in flight. */
  hold(signal: AbortSignal): Promise<void> {
    return new Promise((_, reject) => {
      const lose = (why: string): void =>
        reject(new RingvaultError('LostLease', `no longer the leader: ${why}`));
      const arm = (): NodeJS.Timeout =>
        setTimeout(
          () => lose('the Lease could not be renewed in time'),
          this.#renewedAt + this.#timing.deadlineMs - performance.now(),
        );
      let deadline = arm();
      signal.addEventListener('abort', () => clearTimeout(deadline));
      void (async () => {
        for (await this.pause(signal); !signal.aborted; await this.pause(signal)) {
          if ((await this.claim()) && !signal.aborted) {
            clearTimeout(deadline);
            deadline = arm();
          }
          if (this.#rival) return lose(`${this.#rival} holds the Lease`);
        }
      })();
    });
  }

  async release(): Promise<void> {
    await this.#claiming;
    const { client, identity, log } = this.#election;
    const lease = this.#seen?.lease;
    if (lease?.spec.holderIdentity !== identity) return;
    await client
      .replace(Lease, { ...lease, spec: { ...lease.spec, holderIdentity: '' } })
      .catch((error) =>
        log.warn(`cannot release the Lease, so it will expire: ${messageOf(error)}`),
      );
  }

  get #rival(): string | undefined {
    const holder = this.#seen?.lease.spec.holderIdentity;
    return holder && holder !== this.#election.identity ? holder : undefined;
  }

  async #claim(): Promise<boolean> {
    const { client, lease: ref, identity } = this.#election;
    const started = performance.now();
    const lease = await client.get(Lease, ref);
    if (lease && lease.metadata.resourceVersion !== this.#seen?.lease.metadata.resourceVersion) {
      this.#seen = { lease, at: performance.now() };
    }
    // This holds for a deleted Lease too, whose holder may not know yet.
    if (this.#rival && started < this.#seen!.at + this.#timing.leaseMs) return false;

    const spec = {
      holderIdentity: identity,
      leaseDurationSeconds: Math.ceil(this.#timing.leaseMs / 1000),
      renewTime: microTime(new Date()),
    };
    const written = await (lease
      ? client.replace(Lease, { ...lease, spec })
      : client.create(Lease, { metadata: ref, spec }));
    this.#seen = { lease: written, at: started };
    this.#renewedAt = started;
    return true;
  }
}
