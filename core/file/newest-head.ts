import { liveVersions, treesOf, type Head } from './head.js';
import { NOWHERE, UNKNOWN_EPOCH } from './layout.js';

/**
 * The head to go on with, given ours and those that peers have. It is `ours` itself unless a peer
 * knows more, which happens after a loss of state or a restore from a backup.
 *
 * The highest revision wins, so an old head that a peer replays changes nothing. A head that was
 * begun in ignorance of another does not erase it: the other's versions become its older ones.
 */
export function newestHead(ours: Head, theirs: Head[]): Head {
  return merge([ours, ...theirs]) === ours ? ours : adoptHead([ours, ...theirs]);
}

/** The head to go on with when there is no record of the file. `heads` is not empty. */
export function adoptHead(heads: Head[]): Head {
  const merged = merge(heads);
  const placement = { ...merged.placement, epochs: [UNKNOWN_EPOCH] };
  // Which one-time challenges were used is not in the head, so audit material is made anew.
  const adopted = { ...merged, annexes: [] };
  return { ...adopted, placement: treesOf(adopted).length ? placement : NOWHERE };
}

function merge(heads: Head[]): Head {
  return heads.toSorted((a, b) => b.revision - a.revision).reduce(absorb);
}

function absorb(head: Head, other: Head): Head {
  const related = other.origins.some((origin) => head.origins.includes(origin));
  if (related || !other.versions.length) return head;
  const deleted = [...other.versions, ...head.versions].filter((version) => version.deleted);
  const live = [...liveVersions(other), ...liveVersions(head)];
  return {
    ...head,
    revision: head.revision + 1,
    origins: [...head.origins, ...other.origins],
    spec: { ...head.spec, keepVersions: Math.max(head.spec.keepVersions, other.spec.keepVersions) },
    versions: [...deleted, ...live.map((version, i) => ({ ...version, number: i + 1 }))],
  };
}
