import { messageOf, RingvaultError } from '../../../core/errors.js';
import { latestVersion } from '../../../core/file/head.js';
import type { Health, Trouble } from '../../../core/file/health.js';
import { versionsToRecode } from '../../../core/file/versions.js';
import { holds } from '../../../crds/conditions.js';
import type { FileRecord } from '../../../crds/internal/file-record.js';
import { formatShape } from '../../../crds/redundancy.js';
import type { StoredFile } from '../../../crds/stored-file.js';
import { Waiting, type Pass } from '../../runtime/reconciler.js';
import type { Context } from '../context.js';
import { recordHealth } from '../upkeep/due.js';
import type { Upkeep } from '../upkeep/upkeep.js';

/** Worst first. */
const TROUBLES: Record<Trouble, string> = {
  Damaged: 'has a damaged shard',
  Emptied: 'lost its disk',
  Incomplete: 'missed shards',
  Offline: 'is offline',
};

export function describeContent(
  { vault }: Context,
  pass: Pass<StoredFile>,
  record: FileRecord,
  upkeep: Upkeep,
): void {
  const { head } = record.spec;
  const latest = latestVersion(head);
  const health = recordHealth(record, vault);
  Object.assign(pass.status, {
    id: head.id,
    version: latest?.number,
    size: latest?.root.bytes,
    sha256: latest?.sha256,
    fileName: latest?.fileName,
    redundancy: latest && formatShape(latest.code),
    keyId: latest?.key.id,
    survivableLosses: latest && health.survivableLosses,
    audit: latest && record.status?.audit,
  });

  const moveError = upkeep.errorOf('place', head.id);
  if (moveError)
    pass.note(
      'MoveFailed',
      moveError instanceof RingvaultError ? moveError.reason : 'Unknown',
      messageOf(moveError),
    );
  const worst =
    latest &&
    Object.keys(TROUBLES).find((each) => [...health.troubles.values()].includes(each as Trouble));
  if (worst) pass.note('Degraded', worst, explain(health));
  if (!!worst === holds(pass.object, 'Degraded')) return;
  if (worst) pass.events.push(['Warning', 'Degraded', explain(health)]);
  else pass.events.push(['Normal', 'Whole', 'every shard is in place again']);
}

/** Ready means that every shard was acknowledged, and that the peers have the head that says so. */
export function judgeReadiness(
  { vault }: Context,
  pass: Pass<StoredFile>,
  record: FileRecord,
  upkeep: Upkeep,
): void {
  const { head, published } = record.spec;
  const latest = latestVersion(head);
  if (!latest) {
    const advice = pass.object.spec.source
      ? 'it is suspended'
      : `upload it with "ringvault put ${head.name} FILE"`;
    throw new Waiting('NoContent', `it has no content yet; ${advice}`);
  }
  const health = recordHealth(record, vault);
  if (health.survivableLosses < 0) throw new RingvaultError('TooFewShards', explain(health));
  if (head.placement.absent.length) throw new Waiting('Degraded', explain(health));
  if (published?.latestVersionId !== latest.id) {
    throw (
      upkeep.errorOf('publish', head.id) ??
      new Waiting('Publishing', 'the peers are being told of the new version')
    );
  }
  if (versionsToRecode(head).length) {
    throw (
      upkeep.errorOf('recode', head.id) ??
      new Waiting('Recoding', 'it is being written again, with its new redundancy or key')
    );
  }
  pass.ready = { status: 'True', reason: 'Stored', message: `version ${latest.number} is stored` };
}

function explain({ troubles, survivableLosses }: Health): string {
  const causes = [...troubles].map(([peer, trouble]) => `${peer} ${TROUBLES[trouble]}`).join(', ');
  return survivableLosses < 0
    ? `${causes}; some blocks may be unreadable until a peer is back`
    : `${causes}; further losses that it can survive: ${survivableLosses}`;
}
