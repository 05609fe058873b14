import type { ResourceClient } from '../../crds/client/contract.js';
import type { KeyStore } from '../../operator/vault/key-store.js';
import type { GatewayClient } from './gateway-client.js';
import type { ConnectOptions } from './options.js';

/** A store, whether local or in a cluster. */
export interface Connection {
  resources: ResourceClient;
  gateway: GatewayClient;
  /** The gateway's own URL, which in a cluster is that of its Service, and its CA. */
  gatewayAddress(): Promise<{ url: string; ca?: string }>;
  /** From `-n`, else from the kubeconfig's context, else `default`. */
  namespace: string;
  keys: KeyStore;
  close(): void | Promise<void>;
}

export type { ConnectOptions };
