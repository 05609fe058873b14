// Carries verdicts into trust and history. A failure passes three objects, with no transaction:
//   1. the visit adds it to the file's damage;
//   2. one swap of the peer's status lowers the score and holds the signed statement as `unlogged`;
//   3. the statement goes into the history, the damage is marked `counted`, and `unlogged` is cleared.
// Whoever next changes a peer's trust does step 3 first, so a crash neither loses nor doubles it.
import pLimit from 'p-limit';
import type { Result } from '../core/audit/examine.js';
import { parseSigned, type StatementOf } from '../core/audit/history.js';
import { afterDamage, afterPasses, type Standing } from '../core/audit/standing.js';
import { levelOf } from '../core/trust/levels.js';
import { formatTrust } from '../core/trust/trust.js';
import type { Damage, Trust } from '../crds/audit-status.js';
import { updateStatus } from '../crds/client/update.js';
import { FileRecord } from '../crds/internal/file-record.js';
import { StoragePeer } from '../crds/storage-peer.js';
import { trustOf, type Context } from './context.js';
import { Journal } from './journal.js';
import { damageId, describeChange, Notary, type Change } from './notary.js';
import { Tallies } from './tallies.js';

/** A peer's challenges since its trust was last written. A crash loses them, and only delays a gain. */
interface Run {
  /** A failure came before these passes. */
  broken: boolean;
  passes: number;
  lastPassTime?: string;
}

export class Ledger {
  readonly #context: Context;
  readonly #notary: Notary;
  readonly #journal: Journal;
  readonly #tallies = new Tallies();
  readonly #inTurn = pLimit(1);
  readonly #runs = new Map<string, Run>();

  constructor(context: Context) {
    this.#context = context;
    this.#notary = new Notary(context);
    this.#journal = new Journal({ ...context, keep: () => context.policy().keepHistory });
  }

  /** Takes one visit's verdicts, of which only challenges count towards a clean cycle. */
  note(results: Result[], challenges: Result[]): void {
    for (const { peer, scheme, verdict } of results) {
      this.#context.metrics.count(peer, scheme, verdict);
      this.#tallies.add(peer, scheme, verdict);
    }
    const failed = new Set(results.filter((r) => r.verdict === 'Failed').map((r) => r.peer));
    for (const peer of failed) this.#runs.set(peer, { broken: true, passes: 0 });
    for (const { peer, verdict } of challenges) {
      if (verdict !== 'Passed' || failed.has(peer)) continue;
      const { broken = false, passes = 0 } = this.#runs.get(peer) ?? {};
      this.#runs.set(peer, { broken, passes: passes + 1, lastPassTime: new Date().toISOString() });
    }
  }

  /** Counts a file's new damage, and logs its repairs. */
  settleFile(id: string): Promise<void> {
    return this.#inTurn(async () => {
      const record = await this.#context.client.get(FileRecord, { name: id });
      const uncounted = record?.status?.damage?.filter((each) => !each.counted) ?? [];
      for (const peer of new Set(uncounted.map((each) => each.peer))) await this.#settle(peer, id);
      await this.#logRepairs(id);
    });
  }

  /** One write for each peer that was challenged, or that a crashed auditor left unfinished. */
  settlePeers(): Promise<void> {
    const { peers, membership } = this.#context;
    return this.#inTurn(async () => {
      const unfinished = peers
        .list()
        .filter(({ status }) => !status?.trust || status.trust.unlogged)
        .map(({ metadata }) => metadata.name)
        .filter((name) => membership.reportsOn(name));
      for (const name of new Set([...this.#runs.keys(), ...unfinished])) await this.#settle(name);
    });
  }

  logTallies(): Promise<void> {
    return this.#tallies.drain((since, peers) =>
      this.#journal.append([this.#notary.tally(since, peers)]),
    );
  }

  async #settle(name: string, file?: string): Promise<void> {
    const { client, recordEvent } = this.#context;
    const run = this.#runs.get(name) ?? { broken: false, passes: 0 };
    this.#runs.delete(name);
    let changes: Change[] = [];
    const peer = await updateStatus(client, StoragePeer, { name }, async (peer) => {
      await this.#log(peer.status?.trust?.unlogged ?? []);
      // Read after the peer: had anyone counted this damage since, the swap would fail.
      const record = file ? await client.get(FileRecord, { name: file }) : undefined;
      const next = this.#advance(peer, run, record);
      changes = next.changes;
      peer.status = { ...peer.status, trust: next.trust };
    });
    if (!peer) return file ? this.#markCounted(file, (damage) => damage.peer === name) : undefined;

    for (const change of changes) {
      const isFailure = change.type === 'Failure';
      if (!isFailure && levelOf(+change.from) === levelOf(+change.to)) continue;
      const [type, reason] = isFailure
        ? (['Warning', 'AuditFailed'] as const)
        : (['Normal', 'TrustRose'] as const);
      recordEvent(StoragePeer, peer.metadata, type, reason, describeChange(change));
    }
    const unlogged = peer.status?.trust?.unlogged;
    if (!unlogged) return;
    await this.#log(unlogged);
    await updateStatus(client, StoragePeer, { name }, ({ status }) => {
      if (status?.trust?.unlogged?.[0] === unlogged[0]) delete status!.trust!.unlogged;
    });
  }

  #advance(peer: StoragePeer, run: Run, record?: FileRecord): { trust: Trust; changes: Change[] } {
    const { name } = peer.metadata;
    const { cycleLength } = this.#context.policy();
    const before = peer.status?.trust;
    const changes: Change[] = [];
    let standing: Standing = {
      trust: trustOf(peer),
      streak: run.broken ? 0 : (before?.streak ?? 0),
    };

    const failures = record?.status?.damage?.filter((d) => d.peer === name && !d.counted) ?? [];
    for (const damage of failures) {
      const from = standing.trust;
      standing = afterDamage(standing);
      changes.push(this.#notary.failure(record!, damage, from, standing.trust));
    }
    // Passes that came before a failure are not part of the streak after it.
    const passes = failures.length && !run.broken ? 0 : run.passes;
    const { trust, streak, cycles } = afterPasses(standing, passes, cycleLength);
    if (cycles.length) {
      changes.push(this.#notary.cleanCycles(name, cycles.length, standing.trust, trust));
    }
    const last = changes.at(-1);
    return {
      changes,
      trust: {
        score: formatTrust(trust),
        level: levelOf(trust).name,
        streak,
        lastPassTime: run.lastPassTime ?? before?.lastPassTime,
        lastChange: last ? describeChange(last) : before?.lastChange,
        unlogged: last && changes.map((change) => this.#notary.sign(change)),
      },
    };
  }

  async #log(unlogged: string[]): Promise<void> {
    await this.#journal.append(unlogged);
    const failures = unlogged
      .map((text) => parseSigned(text).statement)
      .filter((each): each is StatementOf<'Failure'> => each.type === 'Failure');
    const ids = new Set(failures.map(({ id }) => id));
    for (const file of new Set(failures.map(({ file }) => file.id))) {
      await this.#markCounted(file, (damage) => ids.has(damageId(file, damage)));
    }
  }

  async #markCounted(file: string, matches: (damage: Damage) => boolean): Promise<void> {
    await updateStatus(this.#context.client, FileRecord, { name: file }, ({ status }) => {
      for (const damage of status?.damage?.filter(matches) ?? []) damage.counted = true;
    });
  }

  async #logRepairs(file: string): Promise<void> {
    await updateStatus(this.#context.client, FileRecord, { name: file }, async (record) => {
      const { damage = [], repairs = 0 } = record.status ?? {};
      const closed = damage.filter((each) => each.counted && each.repairTime);
      if (!closed.length) return;
      await this.#journal.append(closed.map((each) => this.#notary.repair(record, each)));
      record.status!.damage = damage.filter((each) => !closed.includes(each));
      record.status!.repairs = repairs + closed.length;
    });
  }
}

export function needsSettling({ status }: FileRecord): boolean {
  return status?.damage?.some((each) => !each.counted || each.repairTime) ?? false;
}
