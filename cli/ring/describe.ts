import { RingvaultError } from '../../core/errors.js';
import type { Layout } from '../../core/file/layout.js';
import { sharesOf, type PeerShare } from '../../core/ring/shares.js';
import { rowAt } from '../../core/ring/table.js';
import { formatSize } from '../../core/units.js';
import type { ResourceClient } from '../../crds/client/contract.js';
import { NodeTable, nodeTableName } from '../../crds/internal/node-table.js';
import { Ring, THE_RING } from '../../crds/internal/ring.js';
import { toLayout } from '../../crds/ring-view.js';
import { plural, table } from '../output.js';

export interface RingDescription {
  epoch: number;
  members: { name: string; weight: number; zone?: string }[];
  tables: { width: number; slots: number; shares: PeerShare[]; rows: string[][] }[];
  filesToMove: number;
  bytesToMove: number;
  notes: string[];
}

export async function readRing(resources: ResourceClient): Promise<{ ring: Ring; layout: Layout }> {
  const ring = await resources.get(Ring, THE_RING);
  const current = await resources.get(NodeTable, { name: nodeTableName(ring?.spec.epoch ?? 0) });
  if (ring && current) return { ring, layout: toLayout(current.spec) };
  throw new RingvaultError(
    'NotFound',
    'there is no ring yet; it forms when the first StoragePeer is Ready',
  );
}

export async function describeRing(
  resources: ResourceClient,
  maxRows: number,
): Promise<RingDescription> {
  const { ring, layout } = await readRing(resources);
  const members = [...layout.members.values()].map(({ name, weight, zone }) => ({
    name,
    weight,
    zone,
  }));
  const { filesToMove = 0, bytesToMove = 0, conditions = [] } = ring.status ?? {};
  return {
    epoch: layout.epoch,
    members,
    tables: [...layout.tables].map(([width, nodes]) => ({
      width,
      slots: 2 ** nodes.bits,
      shares: sharesOf(nodes, members),
      rows: Array.from({ length: Math.min(maxRows, 2 ** nodes.bits) }, (_, slot) =>
        rowAt(nodes, slot),
      ),
    })),
    filesToMove,
    bytesToMove,
    notes: conditions
      .filter(({ type }) => type !== 'Ready')
      .map(({ type, message }) => `${type}: ${message}`),
  };
}

export function formatRing({
  epoch,
  members,
  tables,
  filesToMove,
  bytesToMove,
  notes,
}: RingDescription): string {
  const backlog = filesToMove
    ? `${plural(filesToMove, 'file')} to move, about ${formatSize(bytesToMove)}`
    : 'nothing to move';
  const totalWeight = members.reduce((sum, { weight }) => sum + weight, 0);
  const shares = table(
    [
      'PEER',
      'ZONE',
      'WEIGHT',
      'BY WEIGHT',
      ...tables.map(({ width }) => `WIDTH ${width} (FEASIBLE)`),
    ],
    members.map(({ name, zone, weight }, i) => [
      name,
      zone,
      weight,
      percent(weight / totalWeight),
      ...tables.map(
        ({ shares }) => `${percent(shares[i]!.share)} (${percent(shares[i]!.feasibleShare)})`,
      ),
    ]),
  );
  const nodeTables = tables.map(({ width, slots, rows }) => {
    const columns = Array.from({ length: width }, (_, column) => `SHARD ${column}`);
    return `Width ${width}, ${rows.length} of ${slots} slots:\n${table(
      ['SLOT', ...columns],
      rows.map((row, slot) => [slot, ...row]),
    )}`;
  });
  const summary = [`Epoch ${epoch}: ${plural(members.length, 'peer')}, ${backlog}.`, ...notes].join(
    '\n',
  );
  return [summary, shares, ...nodeTables].join('\n\n');
}

export function percent(fraction: number): string {
  return `${(100 * fraction).toFixed(1)}%`;
}
