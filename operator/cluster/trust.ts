import type { Logger } from '../../core/log.js';
import { ConfigMap } from '../../crds/built-in.js';
import { Cache } from '../../crds/client/cache.js';
import type { ResourceClient } from '../../crds/client/contract.js';
import { TRUST, TRUST_CONFIG_MAP } from './names.js';

/** The authorities to verify servers with, in PEM, as the leader last published them. */
export interface Trust {
  gateway: () => string;
  peers: () => string;
}

export async function watchTrust(
  { client, namespace, log }: { client: ResourceClient; namespace: string; log: Logger },
  signal: AbortSignal,
): Promise<Trust> {
  const selector = { namespace, name: TRUST_CONFIG_MAP };
  const cache = await Cache.start(client, ConfigMap, { selector, signal, log });
  const bundle = (key: string) => () => cache.get(selector)?.data?.[key] ?? '';
  return { gateway: bundle(TRUST.gateway), peers: bundle(TRUST.peers) };
}
