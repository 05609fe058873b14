import { randomBytes } from 'node:crypto';
import { parseBundle, type Bundle } from '../../auditor-image/delegate/bundle.js';
import { RingvaultError } from '../../core/errors.js';
import {
  formatAuditorCredentials,
  parseAuditorCredentials,
} from '../../core/keys/auditor-credentials.js';
import { encodePublicKey } from '../../core/peer/grant.js';
import { update } from '../../crds/client/update.js';
import { Ring, THE_RING } from '../../crds/internal/ring.js';
import type { Connection } from '../connect/connection.js';

const MAX_DELEGATIONS = 64;
const MAX_LIFETIME_MS = 3660 * 86_400_000;

export type Delegation = NonNullable<Ring['spec']['delegations']>[number];

/** A bundle with a fresh key. It is worth nothing until `admit` has put that key on the Ring. */
export async function newBundle(
  connection: Connection,
  { name, lifetimeMs, url }: { name: string; lifetimeMs: number; url?: string },
): Promise<Bundle> {
  if (lifetimeMs <= 0 || lifetimeMs > MAX_LIFETIME_MS) {
    throw new RingvaultError('Invalid', 'a bundle lasts for more than 0s and at most 3660d');
  }
  const { url: ownUrl, ca } = await connection.gatewayAddress();
  const bundle: Bundle = {
    format: 1,
    name,
    url: url ?? ownUrl,
    gateway: ca ? { serverName: new URL(ownUrl).hostname, ca } : undefined,
    credentials: formatAuditorCredentials(randomBytes(32)),
    expiryTime: new Date(Date.now() + lifetimeMs).toISOString(),
  };
  return parseBundle(bundle, 'The bundle');
}

export async function admit(connection: Connection, bundle: Bundle): Promise<void> {
  const { name, expiryTime } = bundle;
  const publicKey = encodePublicKey(parseAuditorCredentials(bundle.credentials).signer);
  await change(connection, (delegations) => {
    if (delegations.some((each) => each.name === name)) {
      const message = `"${name}" is delegated already; revoke it first, or choose another name`;
      throw new RingvaultError('AlreadyExists', message);
    }
    if (delegations.length >= MAX_DELEGATIONS) {
      throw new RingvaultError('Invalid', `there are ${MAX_DELEGATIONS} delegations; revoke one`);
    }
    return [...delegations, { name, publicKey, expiryTime }];
  });
}

export async function revoke(connection: Connection, name: string): Promise<void> {
  await change(connection, (delegations) => {
    const others = delegations.filter((each) => each.name !== name);
    if (others.length < delegations.length) return others;
    const message = `no delegation "${name}" is in force; see "ringvault delegate --list"`;
    throw new RingvaultError('NotFound', message);
  });
}

export async function listDelegations({ resources }: Connection): Promise<Delegation[]> {
  return inForce(await resources.get(Ring, THE_RING));
}

async function change(
  { resources }: Connection,
  next: (delegations: Delegation[]) => Delegation[],
): Promise<void> {
  const ring = await update(resources, Ring, THE_RING, (ring) => {
    ring.spec.delegations = next(inForce(ring));
  });
  if (!ring) throw new RingvaultError('Unavailable', 'the operator has not started; try again');
}

function inForce(ring: Ring | undefined): Delegation[] {
  return (ring?.spec.delegations ?? []).filter((each) => Date.parse(each.expiryTime) > Date.now());
}
