// What a FileRecord is due for. The operator acts on it, and `ringvault wait` waits for it.
import { treesOf } from '../../../core/file/head.js';
import { healthOf, type Health } from '../../../core/file/health.js';
import { isPlacedAt, type Layouts } from '../../../core/file/layout.js';
import type { PeerState } from '../../../core/file/peers.js';
import { nextExpiry, versionsToRecode } from '../../../core/file/versions.js';
import type { AuditPolicy } from '../../../crds/audit-policy.js';
import { openDamage } from '../../../crds/audit-status.js';
import type { FileRecord } from '../../../crds/internal/file-record.js';
import { isPreparationDue } from '../../audit/prepare-due.js';
import { hasOldKeys, isLive, isPublished } from '../../vault/record-state.js';

export type Chore = 'publish' | 'place' | 'collect' | 'recode' | 'prepare';

export interface RingState {
  epoch: number;
  /** The sealing key in use. */
  keyId: string | undefined;
  peers: () => readonly { name: string; online: boolean }[];
}

export function recordHealth(
  { spec, status }: FileRecord,
  ring: { layouts: Layouts; peers: () => readonly PeerState[] },
): Health {
  return healthOf(
    spec.head,
    openDamage(status).map(({ peer }) => peer),
    ring.layouts,
    ring.peers,
  );
}

export function dueChores(
  record: FileRecord,
  ring: RingState,
  policy: AuditPolicy | undefined,
  now = Date.now(),
): Chore[] {
  const { head, sessions, garbage, published } = record.spec;
  const isOnline = (name: string): boolean =>
    ring.peers().some((peer) => peer.name === name && peer.online);
  const isBusy = sessions.some((session) => isLive(session, now));
  const unswept = ring.peers().filter(({ name }) => !garbage?.swept.includes(name));
  const lacking = [...head.placement.absent, ...openDamage(record.status).map(({ peer }) => peer)];

  const place =
    treesOf(head).length > 0 && (!isPlacedAt(head.placement, ring.epoch) || lacking.some(isOnline));
  const recode = versionsToRecode(head).length > 0;
  // New peers need the head, and may know a newer one.
  const isOutdated = published?.epoch !== ring.epoch;
  const due: Record<Chore, boolean | undefined> = {
    // A session publishes as it ends.
    publish:
      nextExpiry(head) <= now ||
      hasOldKeys(head, ring.keyId) ||
      (!isBusy &&
        (!isPublished(record) || (isOutdated && !place) || published?.missed.some(isOnline))),
    place,
    collect:
      !isBusy &&
      isPublished(record) &&
      (sessions.length > 0 ||
        (garbage && (!unswept.length || unswept.some(({ online }) => online)))),
    recode,
    prepare: !place && !recode && !lacking.length && isPreparationDue(record, policy),
  };
  return (Object.keys(due) as Chore[]).filter((chore) => due[chore]);
}

/** Nothing is left of the file, and every peer has been told so. */
export function isSpent(record: FileRecord): boolean {
  const { head, sessions, garbage, published } = record.spec;
  return (
    !treesOf(head).length &&
    !sessions.length &&
    !garbage &&
    isPublished(record) &&
    !published?.missed.length
  );
}
