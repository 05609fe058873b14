import { AuditPolicy } from '../../crds/audit-policy.js';
import type { ResourceClient } from '../../crds/client/contract.js';
import { Ring, THE_RING } from '../../crds/internal/ring.js';
import { StoragePeer } from '../../crds/storage-peer.js';
import { StoredFile } from '../../crds/stored-file.js';

export interface Status {
  peers: StoragePeer[];
  files: StoredFile[];
  policies: AuditPolicy[];
  ring: Partial<Ring['spec']> & Ring['status'];
}

export async function gatherStatus(resources: ResourceClient, namespace?: string): Promise<Status> {
  const [peers, files, policies, ring] = await Promise.all([
    resources.list(StoragePeer),
    resources.list(StoredFile, { namespace }),
    resources.list(AuditPolicy),
    resources.get(Ring, THE_RING),
  ]);
  return { peers, files, policies, ring: { ...ring?.spec, ...ring?.status } };
}
