import { widthOf } from '../../core/block/stripe.js';
import { RingvaultError } from '../../core/errors.js';
import { treesOf } from '../../core/file/head.js';
import { buildTable } from '../../core/ring/build.js';
import { movesBetween } from '../../core/ring/moves.js';
import { formatSize } from '../../core/units.js';
import type { ResourceClient } from '../../crds/client/contract.js';
import { FileRecord } from '../../crds/internal/file-record.js';
import { validate } from '../../crds/schema/validate.js';
import { StoragePeer } from '../../crds/storage-peer.js';
import { chooseMembers, type Candidate } from '../../operator/controllers/ring/membership.js';
import { readTargets } from '../manifests/apply.js';
import { table } from '../output.js';
import { percent, readRing } from './describe.js';

export interface Plan {
  /** Estimates, which count each file's largest version. */
  storedBytes: number;
  movedBytes: number;
  tables: { width: number; movedFraction: number }[];
  peers: { name: string; inBytes: number; outBytes: number }[];
  /** Drained peers that the ring cannot do without. */
  blocked: string[];
}

/** What applying these manifests' StoragePeers would move. It uses the operator's own rules. */
export async function planChange(resources: ResourceClient, paths: string[]): Promise<Plan> {
  const changed = (await readTargets(paths, {}))
    .filter(({ kind }) => kind === StoragePeer)
    .map(({ object }) => validate(StoragePeer, object));
  if (!changed.length)
    throw new RingvaultError(
      'Invalid',
      `${paths.join(', ')} holds no StoragePeer; to plan a removal, give one with "drain: true"`,
    );
  const { layout } = await readRing(resources);
  const stored = storedBytesByWidth(await resources.list(FileRecord));

  const candidates = new Map<string, Candidate>(
    [...layout.members].map(([name, member]) => [name, { ...member, leaving: false }]),
  );
  for (const {
    metadata: { name },
    spec: { weight, zone, drain },
  } of changed) {
    candidates.set(name, {
      name,
      weight,
      zone,
      leaving: drain,
      store: layout.members.get(name)?.store ?? name,
    });
  }
  const { members } = chooseMembers(layout.members, [...candidates.values()], {
    width: Math.max(0, ...stored.keys()),
    graceMs: Infinity,
  });

  const plan: Plan = {
    storedBytes: 0,
    movedBytes: 0,
    tables: [],
    peers: [...candidates.keys()].sort().map((name) => ({ name, inBytes: 0, outBytes: 0 })),
    blocked: members.filter(({ name }) => candidates.get(name)!.leaving).map(({ name }) => name),
  };
  for (const [width, before] of [...layout.tables].filter(([width]) => width <= members.length)) {
    const bytes = stored.get(width) ?? 0;
    const moves = movesBetween(before, buildTable(members, width, before));
    plan.tables.push({ width, movedFraction: moves.fraction });
    plan.storedBytes += bytes;
    plan.movedBytes += Math.round(bytes * moves.fraction);
    for (const move of moves.peers) {
      const peer = plan.peers.find(({ name }) => name === move.name)!;
      peer.inBytes += Math.round(bytes * move.in);
      peer.outBytes += Math.round(bytes * move.out);
    }
  }
  return plan;
}

function storedBytesByWidth(records: FileRecord[]): Map<number, number> {
  const total = new Map<number, number>();
  for (const { spec } of records) {
    const largest = new Map<number, number>();
    for (const { root, code } of treesOf(spec.head)) {
      const width = widthOf(code);
      largest.set(
        width,
        Math.max(largest.get(width) ?? 0, Math.round((root.bytes * width) / code.dataShards)),
      );
    }
    for (const [width, bytes] of largest) total.set(width, (total.get(width) ?? 0) + bytes);
  }
  return total;
}

export function formatPlan({ storedBytes, movedBytes, tables, peers, blocked }: Plan): string {
  const widths = tables.map(
    ({ width, movedFraction }) => `${percent(movedFraction)} of the shards of width ${width}`,
  );
  return [
    `This would move about ${formatSize(movedBytes)} of ${formatSize(storedBytes)}${widths.length ? `: ${widths.join(', ')}` : ''}.`,
    ...blocked.map(
      (name) =>
        `${name} would have to wait for another peer: too few would be left for the widest file.`,
    ),
    '',
    table(
      ['PEER', 'RECEIVES', 'GIVES UP'],
      peers.map(({ name, inBytes, outBytes }) => [name, formatSize(inBytes), formatSize(outBytes)]),
    ),
  ].join('\n');
}
