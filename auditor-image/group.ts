// Group auditing: the auditors of a policy pool their BLS challenges to a peer with one of them,
// which asks for one proof, checks it, and tells each what became of its own.
import { setTimeout as sleep } from 'node:timers/promises';
import { z } from 'zod';
import { drawSchema, type Draw } from '../core/audit/bls/draw.js';
import { examine, type Result } from '../core/audit/examine.js';
import type { AuditedFile, Visit } from '../core/audit/scheme.js';
import { messageOf, RingvaultError } from '../core/errors.js';
import { callAuditor } from '../crds/auditor-ring.js';
import type { Context } from './context.js';
import { openFile } from './open-file.js';

/** How long a pool stays open for more. */
const GATHER_MS = 50;

/** One auditor's draws for one peer, whose disk it knows as `store`. */
export const shareSchema = z.strictObject({
  peer: z.string(),
  store: z.string().optional(),
  draws: z.array(drawSchema).max(4096),
});

type Share = z.infer<typeof shareSchema>;

interface Pool {
  draws: Draw[];
  files: Map<string, AuditedFile>;
  results: Promise<Result[]>;
}

export class Group {
  readonly #context: Context;
  readonly #open = new Map<string, Pool>();

  constructor(context: Context) {
    this.#context = context;
  }

  async examine(visits: Visit[]): Promise<Result[]> {
    const { drawBls } = await import('../core/audit/bls/scheme.js');
    const draws = await drawBls(visits, this.#context.signal);
    const files = visits.map(({ file }) => file);
    const shares = [...new Set(draws.map(({ peer }) => peer))].map((peer) => ({
      peer,
      store: this.#storeOf(peer),
      draws: draws.filter((draw) => draw.peer === peer),
    }));
    return (await Promise.all(shares.map((share) => this.#submit(share, files)))).flat();
  }

  /** Takes another auditor's share. */
  async accept(share: Share): Promise<Result[]> {
    const context = this.#context;
    const files = [...new Set(share.draws.map(({ file }) => file))].map((name) => {
      const record = context.records.get({ name });
      if (record && share.store === this.#storeOf(share.peer)) return openFile(context, record);
      throw new RingvaultError('Conflict', 'the two auditors do not see the same ring yet');
    });
    return this.#pool(share, files);
  }

  async #submit(share: Share, files: AuditedFile[]): Promise<Result[]> {
    const { membership, identity, credentials, ca, signal, policy, log } = this.#context;
    const leader = membership.ownerOf(`peer/${share.peer}`);
    if (leader && leader.identity !== identity) {
      // A leader that is frozen, or is waiting for a peer that stalls, must not hold up the rest.
      const access = { signer: credentials.signer, ca, signal, timeoutMs: 3 * policy().timeout };
      try {
        return (await callAuditor(leader, '/v1/pools', share, access)) as Result[];
      } catch (error) {
        signal.throwIfAborted();
        log.debug(`checking alone: ${messageOf(error)}`);
      }
    }
    return this.#pool(share, files);
  }

  async #pool({ peer, draws }: Share, files: AuditedFile[]): Promise<Result[]> {
    const own = new Set(draws.map(({ file }) => file));
    let pool = this.#open.get(peer);
    // Results are handed back by file, so two shares of one pool cannot have a file in common.
    if (!pool || pool.draws.some(({ file }) => own.has(file))) pool = this.#openPool(peer);
    pool.draws.push(...draws);
    for (const file of files) if (own.has(file.id)) pool.files.set(file.id, file);
    return (await pool.results).filter(({ file }) => own.has(file));
  }

  #openPool(peer: string): Pool {
    const { signal, remotes } = this.#context;
    const check = async (): Promise<Result[]> => {
      await sleep(GATHER_MS, undefined, { signal });
      if (this.#open.get(peer) === pool) this.#open.delete(peer);
      const { poolBls } = await import('../core/audit/bls/scheme.js');
      return examine('BLS', await poolBls(pool.draws, [...pool.files.values()], signal), remotes);
    };
    const pool: Pool = { draws: [], files: new Map(), results: check() };
    this.#open.set(peer, pool);
    return pool;
  }

  #storeOf(name: string): string | undefined {
    return this.#context.peers.get({ name })?.status?.storeId;
  }
}
