import { hasReason, RingvaultError } from '../../core/errors.js';
import { ConfigMap } from '../../crds/built-in.js';
import type { ResourceClient } from '../../crds/client/contract.js';
import { ApiServer } from '../../crds/client/kube-server.js';
import { KubeClient } from '../../crds/client/kube.js';
import { keySecret } from '../../operator/cluster/key-secret.js';
import { ClusterRole } from '../../operator/cluster/kinds.js';
import { CONFIG_MAP } from '../../operator/cluster/names.js';
import type { KeyStore } from '../../operator/vault/key-store.js';
import { ClusterGateway } from './cluster-gateway.js';
import type { Connection, ConnectOptions } from './connection.js';
import { GatewayClient } from './gateway-client.js';

/** Nothing is asked of the cluster until it is needed, so each command needs only its own rights. */
export async function connectCluster(options: ConnectOptions): Promise<Connection> {
  const server = ApiServer.load(options);
  const resources = new KubeClient(server);
  let found: Promise<string> | undefined;
  const systemNamespace = (): Promise<string> => (found ??= findSystemNamespace(resources));
  const gateway = new ClusterGateway(server, resources, systemNamespace, options.gateway);
  return {
    resources,
    gateway: new GatewayClient(() => gateway.endpoint()),
    gatewayAddress: () => gateway.identity(),
    namespace: options.namespace ?? server.namespace,
    keys: installedKey(resources, systemNamespace),
    close() {
      gateway.close();
      server.close();
    },
  };
}

/** The chart notes its namespace on a ClusterRole that allows nothing but reading itself. */
async function findSystemNamespace(client: ResourceClient): Promise<string> {
  if (process.env.RINGVAULT_SYSTEM_NAMESPACE) return process.env.RINGVAULT_SYSTEM_NAMESPACE;
  const name = 'ringvault-discovery';
  const advice = "or set RINGVAULT_SYSTEM_NAMESPACE to the chart's namespace";
  const role = await client.get(ClusterRole, { name }).catch((error) => {
    if (!hasReason(error, 'Forbidden')) throw error;
    const message = `you may not look up where Ringvault runs; ask for the ClusterRole ${name}, ${advice}`;
    throw new RingvaultError('Forbidden', message);
  });
  const namespace = role?.metadata.annotations?.['ringvault.dev/namespace'];
  if (namespace) return namespace;
  throw new RingvaultError(
    'Unavailable',
    `Ringvault is not installed in this cluster; install its chart, ${advice}`,
  );
}

function installedKey(client: ResourceClient, systemNamespace: () => Promise<string>): KeyStore {
  let store: KeyStore | undefined;
  const open = async (): Promise<KeyStore> => {
    if (store) return store;
    const namespace = await systemNamespace();
    const json = (await client.get(ConfigMap, { namespace, name: CONFIG_MAP }))?.data?.[
      'config.json'
    ];
    const { masterKeySecret } = JSON.parse(json ?? '{}') as { masterKeySecret?: string };
    return (store = keySecret(client, namespace, masterKeySecret));
  };
  return {
    get where() {
      return store?.where ?? "the master key's Secret";
    },
    read: async () => (await open()).read(),
    write: async (text, previous) => (await open()).write(text, previous),
    mayCreate: async () => (await open()).mayCreate(),
  };
}
