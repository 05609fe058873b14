import type { Holder } from '../../../core/file/layout.js';
import { MAX_MEMBERS } from '../../../core/ring/table.js';

export interface Candidate extends Holder {
  /** How long it has been unreachable; undefined while it answers. */
  awayMs?: number;
  /** It is drained, deleted or quarantined. */
  leaving: boolean;
}

export interface Membership {
  members: Holder[];
  /** Set when so many are away that the fault is more likely ours or the network's. */
  manyAway?: string[];
}

/**
 * Who should be in the ring. A peer joins once it answers. It leaves when it is told to, or has
 * been away past the grace period, but never if that would leave fewer than the widest stripe needs.
 */
export function chooseMembers(
  present: ReadonlyMap<string, Holder>,
  candidates: Candidate[],
  { width, graceMs }: { width: number; graceMs: number },
): Membership {
  const staying = candidates.filter(({ name }) => present.has(name));
  const joining = candidates.filter(
    ({ name, awayMs, leaving }) => !present.has(name) && awayMs === undefined && !leaving,
  );
  const stores = new Set<string>();
  const members = [...staying, ...joining]
    .filter(({ store }) => !stores.has(store) && stores.add(store))
    .slice(0, MAX_MEMBERS);

  const away = staying.filter(({ awayMs, leaving }) => awayMs !== undefined && !leaving);
  const isMany = away.length > 1 && away.length * 3 > staying.length;
  const isLost = ({ awayMs = -1 }: Candidate): boolean => !isMany && awayMs >= graceMs;
  // Where not all can go, the unreachable go first: that is what restores the redundancy.
  const going = members
    .filter((member) => member.leaving || isLost(member))
    .sort((a, b) => (b.awayMs ?? -1) - (a.awayMs ?? -1))
    .slice(0, Math.max(0, members.length - width));

  return {
    members: members
      .filter((member) => !going.includes(member))
      .map(({ name, weight, zone, store }) => ({ name, weight, zone, store }))
      .sort((a, b) => (a.name < b.name ? -1 : 1)),
    ...(isMany && { manyAway: away.map(({ name }) => name).sort() }),
  };
}
