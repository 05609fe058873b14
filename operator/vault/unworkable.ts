// Why a StoredFile cannot be stored. The gateway refuses with these, and the controller reports them.
import { widthOf } from '../../core/block/stripe.js';
import { RingvaultError } from '../../core/errors.js';
import type { Shape } from '../../core/file/head.js';
import type { Layout } from '../../core/file/layout.js';
import { formatShape } from '../../crds/redundancy.js';

export function requirePeers(shape: Shape, layout: Layout | undefined): void {
  const peers = layout?.members.size ?? 0;
  if (peers >= widthOf(shape)) return;
  throw new RingvaultError(
    'TooFewPeers',
    `a redundancy of ${formatShape(shape)} needs ${widthOf(shape)} peers, and the ring has ${peers}; add peers or lower the redundancy`,
  );
}

export function policyNotFound(name: string): RingvaultError {
  return new RingvaultError(
    'PolicyNotFound',
    `there is no AuditPolicy "${name}"; apply it, or name another`,
  );
}
