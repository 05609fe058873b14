// Writes what a visit found into the file's record, in one compare-and-swap.
import type { Result } from '../core/audit/examine.js';
import { recheck } from '../core/audit/survey.js';
import { RingvaultError } from '../core/errors.js';
import { MAX_DAMAGE, openDamage, type Damage, type FileVerdict } from '../crds/audit-status.js';
import { updateStatus } from '../crds/client/update.js';
import { FileRecord } from '../crds/internal/file-record.js';
import type { Context } from './context.js';
import { basisOf, contentMark } from './needs.js';
import { damageId, Notary } from './notary.js';
import { openFile } from './open-file.js';
import { summarise } from './summary.js';
import type { Evidence } from './visit.js';

export interface Ruling {
  /** The results that stood. */
  results: Result[];
  record: FileRecord;
  verdict?: FileVerdict;
}

/**
 * A failure stands only if it still holds in the very record that it is written to. If anything was
 * collected, moved or mended since the visit began, the shard is asked for again under the new terms.
 * Undefined if the file has gone.
 */
export async function rule(context: Context, evidence: Evidence): Promise<Ruling | undefined> {
  const { plan, unread } = evidence;
  const { id, record: seen } = plan.file;
  let { results } = evidence;
  let verdict: FileVerdict | undefined;
  let basis = basisOf(seen);

  const record = await updateStatus(context.client, FileRecord, seen.metadata, async (record) => {
    if (basisOf(record) !== basis) {
      if (unread) {
        throw new RingvaultError('Conflict', 'the file changed while it was being read');
      }
      results = await confirm(context, record, results);
      basis = basisOf(record);
    }
    // The peer's disk may have been replaced meanwhile, which changes nothing in the record.
    results = keepDamage(results, (peer, shard) => plan.file.holderOf(shard) === peer);

    const time = new Date().toISOString();
    const status = (record.status ??= {});
    const found = newDamage(record, results, time);
    if (found.length) status.damage = [...(status.damage ?? []), ...found];
    for (const damage of openDamage(status)) {
      if (evidence.mended?.some((each) => damageId(id, each) === damageId(id, damage)))
        damage.repairTime = time;
    }
    if (results.some(({ untagged }) => untagged)) status.untaggedTime = time;
    // An inventory that finds nothing is not worth a write.
    if (!plan.schemes.length && !plan.scrub && !found.length) return;

    verdict = { ...summarise({ ...evidence, results }, openDamage(status)), time };
    status.audit = { ...status.audit, ...verdict };
    status.proof = new Notary(context).proof(seen, verdict, results);
    if (plan.schemes.includes('Merkle')) status.audited = contentMark(seen);
    if (plan.scrub && !unread && results.every(isConclusive)) status.scrubTime = time;
    for (const name of Object.keys(status.cursors ?? {})) {
      if (!record.spec.head.annexes.some((annex) => annex.name === name))
        delete status.cursors![name];
    }
  });
  return record && { results, record, verdict };
}

async function confirm(context: Context, record: FileRecord, results: Result[]): Promise<Result[]> {
  const suspects = results.flatMap(({ peer, reason, damaged }) =>
    damaged.map(({ name }) => ({ peer, reason, shard: name })),
  );
  if (!suspects.length || !record.spec.head.versions.length)
    return keepDamage(results, () => false);
  const again = await recheck({ ...context, file: openFile(context, record) }, suspects);
  const confirmed = new Set(
    again.results.flatMap(({ peer, damaged }) => damaged.map(({ name }) => `${peer}/${name}`)),
  );
  return keepDamage(results, (peer, { name }) => confirmed.has(`${peer}/${name}`));
}

/** A failure that is left with no damaged shard was our own doing, and is no result at all. */
function keepDamage(
  results: Result[],
  stands: (peer: string, shard: Result['damaged'][number]) => boolean,
): Result[] {
  return results
    .map((each) => ({ ...each, damaged: each.damaged.filter((shard) => stands(each.peer, shard)) }))
    .filter(({ verdict, damaged }) => verdict !== 'Failed' || damaged.length);
}

/** One damaged shard is one failure, until it has been repaired. */
function newDamage({ status }: FileRecord, results: Result[], time: string): Damage[] {
  const known = new Set(openDamage(status).map(({ peer, shard }) => `${peer}/${shard}`));
  const found: Damage[] = [];
  for (const { peer, scheme, reason, damaged } of results) {
    for (const { name: shard, rank: block } of damaged) {
      if (known.size < known.add(`${peer}/${shard}`).size) {
        found.push({ peer, shard, block, scheme, reason, time });
      }
    }
  }
  // Each peer's first shard goes first, so that one ruined peer cannot crowd out another.
  const isFirst = (damage: Damage) => found.find(({ peer }) => peer === damage.peer) === damage;
  const room = Math.max(0, MAX_DAMAGE - (status?.damage?.length ?? 0));
  return [...found.filter(isFirst), ...found.filter((each) => !isFirst(each))].slice(0, room);
}

function isConclusive({ verdict }: Result): boolean {
  return verdict === 'Passed' || verdict === 'Failed';
}
