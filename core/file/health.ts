import { liveVersions, type Head } from './head.js';
import type { Layouts } from './layout.js';
import type { PeerState } from './peers.js';

export type Trouble = 'Damaged' | 'Incomplete' | 'Emptied' | 'Offline';

export interface Health {
  /** The holders that cannot be counted on, and why. */
  troubles: Map<string, Trouble>;
  /** A lower bound: it assumes that every troubled holder has a shard of one and the same block. */
  survivableLosses: number;
}

/** From best to worst. A Critical file is degraded, and the next loss may be one too many. */
export const GRADES = ['Healthy', 'Degraded', 'Critical', 'Unreadable'] as const;
export type Grade = (typeof GRADES)[number];

export function gradeOf(isDegraded: boolean, survivableLosses: number): Grade {
  if (survivableLosses < 0) return 'Unreadable';
  if (!isDegraded) return 'Healthy';
  return survivableLosses ? 'Degraded' : 'Critical';
}

export function healthOf(
  head: Head,
  damagedPeers: string[],
  layouts: Layouts,
  peers: () => readonly PeerState[],
): Health {
  const { epochs, holders, absent } = head.placement;
  const troubleOf = (name: string): Trouble | undefined => {
    const peer = peers().find((each) => each.name === name);
    const stores = epochs.flatMap((epoch) => layouts(epoch)?.members.get(name)?.store ?? []);
    if (damagedPeers.includes(name)) return 'Damaged';
    if (absent.includes(name)) return 'Incomplete';
    if (!peer?.online) return 'Offline';
    return stores.some((store) => store !== peer.store) ? 'Emptied' : undefined;
  };
  const troubles = new Map<string, Trouble>();
  for (const name of holders) {
    const trouble = troubleOf(name);
    if (trouble) troubles.set(name, trouble);
  }
  const live = liveVersions(head);
  const parity = Math.min(
    ...(live.length ? live : head.versions).map(({ code }) => code.parityShards),
  );
  return { troubles, survivableLosses: parity - troubles.size };
}
