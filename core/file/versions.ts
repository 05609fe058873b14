// What may happen to a file's versions. Each function changes the head in place.
import { randomBytes } from 'node:crypto';
import { RingvaultError } from '../errors.js';
import { latestVersion, liveVersions, type Head, type Version } from './head.js';

/** Deleted versions count too, so that a head stays small whatever is done to the file. */
const MAX_VERSIONS = 400;

export type NewVersion = Omit<Version, 'id' | 'number' | 'time' | 'deleted'>;

export function addVersion(head: Head, content: NewVersion): Version {
  const version = {
    ...content,
    id: randomBytes(12).toString('hex'),
    number: (latestVersion(head)?.number ?? 0) + 1,
    time: new Date().toISOString(),
  };
  head.versions.push(version);
  dropOldVersions(head);
  if (head.versions.length > MAX_VERSIONS) {
    throw new RingvaultError(
      'TooManyVersions',
      `a name keeps at most ${MAX_VERSIONS} versions, deleted ones included; remove it with --purge, or use another name`,
    );
  }
  return version;
}

export function dropOldVersions(head: Head): void {
  const dropped = liveVersions(head).slice(0, -head.spec.keepVersions);
  head.versions = head.versions.filter((version) => !dropped.includes(version));
}

export function findVersion(head: Head, number?: number): Version {
  const live = liveVersions(head);
  const found = number === undefined ? live.at(-1) : live.find((each) => each.number === number);
  if (found) return found;
  const file = `${head.namespace}/${head.name}`;
  throw new RingvaultError(
    'NotFound',
    live.length
      ? `${file} has no version ${number}; it has ${live.map((each) => each.number).join(', ')}`
      : `${file} has no content`,
  );
}

/** Marks every live version deleted. They stay on the ring, and audited, for `keepMs`. */
export function deleteVersions(head: Head, keepMs: number, now = Date.now()): void {
  const deleted = {
    time: new Date(now).toISOString(),
    purgeTime: new Date(now + keepMs).toISOString(),
  };
  for (const version of liveVersions(head)) version.deleted = deleted;
  delete head.source;
  delete head.upload;
}

/** The versions that the last deletion took. */
export function lastDeleted(head: Head): Version[] {
  const time = head.versions.findLast((version) => version.deleted)?.deleted?.time;
  return head.versions.filter((version) => time && version.deleted?.time === time);
}

export function requireDeleted(head: Head): Version[] {
  const versions = lastDeleted(head);
  if (versions.length) return versions;
  throw new RingvaultError(
    'NotFound',
    `${head.namespace}/${head.name} has no deleted content; it may have been purged`,
  );
}

/** Undoes the last deletion. If the name was used again since, they become its newest versions. */
export function undeleteVersions(head: Head): Version {
  const restored = requireDeleted(head);
  const last = latestVersion(head)?.number;
  head.versions = head.versions.filter((version) => !restored.includes(version));
  restored.forEach((version, i) => {
    delete version.deleted;
    if (last) version.number = last + 1 + i;
    head.versions.push(version);
  });
  return restored.at(-1)!;
}

/** When `dropExpired` will next have something to do. */
export function nextExpiry({ versions, upload }: Head): number {
  const times = [...versions.map(({ deleted }) => deleted?.purgeTime), upload?.expiryTime];
  return Math.min(...times.map((time) => (time ? Date.parse(time) : Infinity)));
}

export function dropExpired(head: Head, now: number): void {
  head.versions = head.versions.filter(
    ({ deleted }) => !deleted || Date.parse(deleted.purgeTime) > now,
  );
  if (head.upload && Date.parse(head.upload.expiryTime) <= now) delete head.upload;
  if (!head.versions.length) head.annexes = [];
}

export function versionsToRecode(head: Head): Version[] {
  const { dataShards, parityShards } = head.spec.redundancy;
  return liveVersions(head).filter(
    ({ code, key }) =>
      code.dataShards !== dataShards ||
      code.parityShards !== parityShards ||
      key.id !== head.key.id,
  );
}
