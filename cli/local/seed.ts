import { readdir } from 'node:fs/promises';
import { join } from 'node:path';
import { AuditPolicy } from '../../crds/audit-policy.js';
import type { ResourceClient } from '../../crds/client/contract.js';
import { Ring, THE_RING } from '../../crds/internal/ring.js';
import { LABEL_PATTERN } from '../../crds/schema/fields.js';
import { validate } from '../../crds/schema/validate.js';
import { StoragePeer } from '../../crds/storage-peer.js';

const DEFAULT_PEERS = 6;
/** As good as no limit: the agent still stops before the disk is full. */
const PEER_SIZE = '1Pi';

/**
 * What a Helm install would make: a default policy and `count` peers. It never removes one. After a
 * loss of state, every folder under peers/ becomes a peer again.
 */
export async function seed(
  client: ResourceClient,
  dir: string,
  count: number | undefined,
): Promise<void> {
  const isNew = !(await client.get(Ring, THE_RING));
  const existing = (await client.list(StoragePeer)).map(({ metadata }) => metadata.name);
  const folders = isNew ? await readdir(join(dir, 'peers')).catch(() => []) : [];
  const names = new Set([...existing, ...folders.filter((name) => LABEL_PATTERN.test(name))]);
  const wanted = count ?? (isNew && !names.size ? DEFAULT_PEERS : 0);
  for (let n = 1; names.size < wanted; n++) names.add(`peer-${n}`);

  for (const name of [...names].filter((name) => !existing.includes(name))) {
    await client.create(
      StoragePeer,
      validate(StoragePeer, {
        metadata: { name },
        spec: { backend: { directory: { size: PEER_SIZE } } },
      }),
    );
  }
  const metadata = { name: 'default' };
  if (isNew && !(await client.get(AuditPolicy, metadata)))
    await client.create(AuditPolicy, validate(AuditPolicy, { metadata }));
}
