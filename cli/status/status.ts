import { formatSize } from '../../core/units.js';
import { AuditPolicy } from '../../crds/audit-policy.js';
import type { ResourceClient } from '../../crds/client/contract.js';
import { conditionOf } from '../../crds/conditions.js';
import { Ring, THE_RING } from '../../crds/internal/ring.js';
import { StoragePeer } from '../../crds/storage-peer.js';
import { StoredFile } from '../../crds/stored-file.js';
import { plural, printable, table } from '../output.js';
import { fileTable, listFiles } from './files.js';
import { whyNotReady } from './wait.js';

export interface Status {
  peers: StoragePeer[];
  files: StoredFile[];
  policies: AuditPolicy[];
  ring: Partial<Ring['spec']> & Ring['status'];
}

export async function gatherStatus(resources: ResourceClient, namespace?: string): Promise<Status> {
  const [peers, files, policies, ring] = await Promise.all([
    resources.list(StoragePeer),
    listFiles(resources, namespace),
    resources.list(AuditPolicy),
    resources.get(Ring, THE_RING),
  ]);
  return { peers, files, policies, ring: { ...ring?.spec, ...ring?.status } };
}

export function describeStatus({ peers, files, policies, ring }: Status): string {
  const { epoch = 0, filesToMove = 0, bytesToMove = 0 } = ring;
  const moving = filesToMove
    ? `${plural(filesToMove, 'file')} (${formatSize(bytesToMove)}) to move or repair`
    : 'nothing to move';
  const problems = [
    ...peers.flatMap((peer) => whyNotReady(StoragePeer, peer)),
    ...policies.flatMap((policy) => whyNotReady(AuditPolicy, policy)),
    ...files.flatMap((file) => whyNotReady(StoredFile, file)),
  ];
  return [
    `Ring: epoch ${epoch}, ${plural(peers.length, 'peer')}, ${moving}`,
    peers.length && peerTable(peers),
    policies.length && policyTable(policies),
    files.length && fileTable(files, true),
    problems.map(printable).join('\n'),
  ]
    .filter(Boolean)
    .join('\n\n');
}

function peerTable(peers: StoragePeer[]): string {
  return table(
    ['PEER', 'READY', 'STATUS', 'WEIGHT', 'ZONE', 'TRUST', 'LEVEL'],
    peers.map((peer) => [
      peer.metadata.name,
      conditionOf(peer, 'Ready')?.status,
      conditionOf(peer, 'Ready')?.reason,
      peer.spec.weight,
      peer.spec.zone,
      peer.status?.trust?.score,
      peer.status?.trust?.level,
    ]),
  );
}

function policyTable(policies: AuditPolicy[]): string {
  return table(
    ['POLICY', 'READY', 'SCHEMES', 'PERIOD', 'AUDITORS'],
    policies.map((policy) => [
      policy.metadata.name,
      conditionOf(policy, 'Ready')?.status,
      policy.spec.schemes.join(','),
      policy.spec.period,
      `${policy.status?.replicas ?? 0}/${policy.spec.auditors.replicas}`,
    ]),
  );
}
