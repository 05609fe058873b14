import { deadlineOf, Schedule, type ScheduledFile, type Terms } from '../core/audit/schedule.js';
import type { FileRecord } from '../crds/internal/file-record.js';
import { isAuditedBy, type Audits } from './audits.js';
import { trustOf, type Context } from './context.js';
import { needsSettling } from './ledger.js';
import type { Snapshot } from './metrics.js';
import { challengesLeft, lastChecked, needsFirstAudit, openRequest } from './needs.js';

const IDLE_SCRUB_MS = 60_000;

/** Decides which of this auditor's files are due for what. */
export class Planner {
  readonly #context: Context;
  readonly #audits: Audits;
  readonly #schedule = new Schedule();
  /** When each file was last handed over for a visit, which its record shows only afterwards. */
  #queued = new Map<string, number>();
  #lastTick = Date.now();
  #scrubTried = new Map<string, number>();

  constructor(context: Context, audits: Audits) {
    this.#context = context;
    this.#audits = audits;
  }

  /** Starts whatever a record asks for by itself. */
  consider(record: FileRecord): void {
    if (!this.#isOwn(record)) return;
    const urgent = openRequest(record) !== undefined || needsSettling(record);
    if (urgent || needsFirstAudit(record)) this.#audits.add(record.metadata.name, {}, { urgent });
  }

  /** Starts what the clock asks for. */
  tick(): void {
    const now = Date.now();
    const terms = this.#terms();
    const records = this.#ownRecords();
    const files = records.map(toScheduled).map((file) => ({
      ...file,
      lastChecked: Math.max(file.lastChecked, this.#queued.get(file.id) ?? 0),
    }));
    this.#queued = new Map(files.map(({ id, lastChecked }) => [id, lastChecked]));
    for (const { id } of this.#schedule.due({ ...terms, files, now })) {
      this.#queued.set(id, now);
      this.#audits.add(id, { challenges: true });
    }
    for (const record of records) {
      const id = record.metadata.name;
      if (dayOf(id, now, terms.period) > dayOf(id, this.#lastTick, terms.period)) {
        this.#audits.add(id, { inventory: true });
      }
      this.consider(record);
    }
    this.#lastTick = now;
  }

  /** Scrubs the file that has waited longest, if one is due. Returns how long to wait for the next. */
  async scrubNext(): Promise<number> {
    const { deepScrub, period } = this.#context.policy();
    const idle = Math.min(IDLE_SCRUB_MS, period, (deepScrub?.period ?? period) / 4);
    if (!deepScrub) return idle;
    const now = Date.now();
    // A scrub that a peer was away for is tried again, but not at once.
    const rest = Math.min(period, deepScrub.period);
    this.#scrubTried = new Map([...this.#scrubTried].filter(([, time]) => time + rest > now));
    const [next] = this.#ownRecords()
      .map(({ metadata, status }) => ({
        id: metadata.name,
        time: Date.parse(status?.scrubTime ?? metadata.creationTimestamp!),
      }))
      .filter(({ id, time }) => time + deepScrub.period <= now && !this.#scrubTried.has(id))
      .sort((a, b) => a.time - b.time);
    if (!next) return idle;
    await this.#audits
      .now(next.id, { scrub: deepScrub })
      .finally(() => this.#scrubTried.set(next.id, Date.now()));
    return 0;
  }

  snapshot(): Snapshot {
    const { policyName, policy, peers, membership } = this.#context;
    const terms = this.#terms();
    const records = this.#ownRecords();
    // A visit begins at its deadline at the latest, and needs a moment to end.
    const late = Date.now() - terms.period / 4;
    return {
      policy: policyName,
      schemes: [...policy().schemes, 'Merkle', 'Inventory', 'Scrub'],
      peers: peers.list().map(({ metadata }) => metadata.name),
      standings: peers
        .list()
        .filter(({ metadata }) => membership.reportsOn(metadata.name))
        .map((peer) => ({
          peer: peer.metadata.name,
          trust: trustOf(peer),
          lastPassTime: peer.status?.trust?.lastPassTime,
        })),
      files: records.length,
      overdue: records.filter((record) => deadlineOf(toScheduled(record), terms) < late).length,
      challengesLeft: records.flatMap(challengesLeft),
    };
  }

  #terms(): Terms {
    const { peers, policy } = this.#context;
    const trust = new Map(peers.list().map((peer) => [peer.metadata.name, trustOf(peer)]));
    return { period: policy().period, trustOf: (name) => trust.get(name) ?? trustOf(undefined) };
  }

  #ownRecords(): FileRecord[] {
    return this.#context.records.list().filter((record) => this.#isOwn(record));
  }

  #isOwn(record: FileRecord): boolean {
    const { policyName, membership } = this.#context;
    return isAuditedBy(policyName, record) && membership.owns(record.metadata.name);
  }
}

function toScheduled(record: FileRecord): ScheduledFile {
  const { id, placement } = record.spec.head;
  return { id, peers: placement.holders, lastChecked: lastChecked(record) };
}

/** Each file's day begins at a time of its own, which spreads inventories and needs no memory. */
function dayOf(id: string, time: number, period: number): number {
  return Math.floor(time / period + parseInt(id.slice(-6), 16) / 16 ** 6);
}
