import { hash, randomBytes } from 'node:crypto';
import type { Result } from '../core/audit/examine.js';
import {
  emptyTally,
  HISTORY_FORMAT,
  signStatement,
  type FileName,
  type Statement,
  type StatementOf,
} from '../core/audit/history.js';
import { latestVersion } from '../core/file/head.js';
import { formatTrust } from '../core/trust/trust.js';
import type { Damage, FileVerdict } from '../crds/audit-status.js';
import type { FileRecord } from '../crds/internal/file-record.js';
import type { Context } from './context.js';

export type Change = StatementOf<'Failure' | 'CleanCycle'>;

/** Words this auditor's statements. Those that return text return them signed. */
export class Notary {
  readonly #context: Context;

  constructor(context: Context) {
    this.#context = context;
  }

  sign(statement: Statement): string {
    return JSON.stringify(signStatement(statement, this.#context.credentials.signer));
  }

  failure(record: FileRecord, damage: Damage, from: number, to: number): Change {
    const { peer, shard, scheme, reason = 'Wrong', time: foundTime } = damage;
    return {
      ...this.#heading('Failure', damageId(record.metadata.name, damage)),
      ...{ peer, file: nameOf(record), shard, scheme, reason, foundTime },
      ...{ from: formatTrust(from), to: formatTrust(to) },
    };
  }

  cleanCycles(peer: string, cycles: number, from: number, to: number): Change {
    return {
      ...this.#heading('CleanCycle'),
      ...{ peer, cycles, cycleLength: this.#context.policy().cycleLength },
      ...{ from: formatTrust(from), to: formatTrust(to) },
    };
  }

  repair(record: FileRecord, damage: Damage): string {
    const failure = damageId(record.metadata.name, damage);
    const { peer, shard, repairTime } = damage;
    return this.sign({
      ...this.#heading('Repair', `${failure}-repair`),
      ...{ failure, peer, file: nameOf(record), shard, repairTime: repairTime! },
    });
  }

  tally(since: Date, peers: StatementOf<'Tally'>['peers']): string {
    return this.sign({ ...this.#heading('Tally'), since: since.toISOString(), peers });
  }

  /** `record` is the file as it was audited. */
  proof(record: FileRecord, audit: FileVerdict, results: Result[]): string {
    const { head } = record.spec;
    const version = latestVersion(head) ?? head.versions.at(-1)!;
    const challenges = emptyTally();
    for (const { verdict } of results) challenges[verdict]++;
    return this.sign({
      ...this.#heading('Proof'),
      ...{ time: audit.time, verdict: audit.result, challenges },
      ...{ file: nameOf(record), version: version.number, root: version.root.shards[0]! },
      schemes: [...new Set(results.map(({ scheme }) => scheme))],
    });
  }

  #heading<Type extends Statement['type']>(type: Type, id = randomBytes(12).toString('hex')) {
    const time = new Date().toISOString();
    return { format: HISTORY_FORMAT, type, id, time, auditor: this.#context.identity } as const;
  }
}

/** The same for whichever auditor counts this damage. */
export function damageId(file: string, { peer, shard, time }: Damage): string {
  return hash('sha256', [file, peer, shard, time].join('/')).slice(0, 24);
}

export function describeChange(change: Change): string {
  const cause =
    change.type === 'Failure'
      ? `${change.scheme} found shard ${change.shard.slice(0, 12)} of ${change.file.namespace}/${change.file.name} ${change.reason.toLowerCase()} at ${change.foundTime}`
      : `it passed ${change.cycles * change.cycleLength} challenges in a row, by ${change.time}`;
  return `Trust went from ${change.from} to ${change.to}: ${cause}`;
}

function nameOf({ spec: { head } }: FileRecord): FileName {
  return { id: head.id, namespace: head.namespace, name: head.name };
}
