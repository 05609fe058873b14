// Whoever may create a StoredFile chooses a URL that the gateway fetches from inside the cluster.
import { lookup as systemLookup } from 'node:dns/promises';
import type { LookupFunction } from 'node:net';
import ipaddr from 'ipaddr.js';
import { RingvaultError } from '../../core/errors.js';

type Address = ipaddr.IPv4 | ipaddr.IPv6;
type Resolve = (host: string) => Promise<{ address: string; family: number }[]>;

const GLOBAL_UNICAST = ipaddr.parseCIDR('2000::/3');

/** Throws unless `address` is public, or in one of the `allowed` addresses and CIDR ranges. */
export function checkAddress(host: string, address: string, allowed: readonly string[]): void {
  const ip = unwrapped(address);
  const range = rangeOf(ip);
  if (range === 'unicast' || allowed.some((entry) => covers(entry, ip))) return;
  const subject = host === address ? `${host} is` : `${host} resolves to`;
  throw new RingvaultError(
    'SourceAddressRefused',
    `${subject} an address that is not public (${range}); an administrator can add its network to the setting sources.allowedNetworks`,
  );
}

/**
 * The `lookup` for a connection to `url`. It judges the very addresses that the socket will use,
 * so a name cannot answer one thing when checked and another when dialled.
 */
export function guardedLookup(
  url: URL,
  allowed: readonly string[],
  resolve: Resolve = (host) => systemLookup(host, { all: true }),
): LookupFunction {
  // Node dials an address without a look-up.
  const literal = url.hostname.replace(/^\[|\]$/g, '');
  if (ipaddr.isValid(literal)) checkAddress(literal, literal, allowed);

  return (host, options, done) => {
    resolve(host)
      .then((found) => permitted(host, found, allowed))
      .then(
        (found) =>
          options.all ? done(null, found) : done(null, found[0]!.address, found[0]!.family),
        (error: Error) => done(error, ''),
      );
  };
}

function permitted<T extends { address: string }>(
  host: string,
  found: T[],
  allowed: readonly string[],
): T[] {
  let refusal: unknown = new Error(`${host} has no address`);
  const kept = found.filter(({ address }) => {
    try {
      checkAddress(host, address, allowed);
      return true;
    } catch (error) {
      refusal = error;
      return false;
    }
  });
  if (!kept.length) throw refusal;
  return kept;
}

/** An IPv4 address is judged as such, also when it is IPv4-mapped or behind NAT64. */
function unwrapped(address: string): Address {
  const ip = ipaddr.process(address);
  const nat64 = ip.kind() === 'ipv6' && ip.match(ipaddr.parseCIDR('64:ff9b::/96'));
  return nat64 ? ipaddr.fromByteArray(ip.toByteArray().slice(12)) : ip;
}

function rangeOf(ip: Address): string {
  const unassigned = ip.kind() === 'ipv6' && ip.range() === 'unicast' && !ip.match(GLOBAL_UNICAST);
  return unassigned ? 'reserved' : ip.range();
}

function covers(entry: string, ip: Address): boolean {
  if (ipaddr.isValid(entry)) return unwrapped(entry).toString() === ip.toString();
  if (!ipaddr.isValidCIDR(entry)) return false;
  const range = ipaddr.parseCIDR(entry);
  return range[0].kind() === ip.kind() && ip.match(range);
}
