import { RingvaultError } from '../../core/errors.js';
import type { Connection, ConnectOptions } from './connection.js';
import { connectLocal } from './local.js';

export async function connect(options: ConnectOptions): Promise<Connection> {
  const { local = process.env.RINGVAULT_LOCAL, namespace = 'default' } = options;
  if (!local) {
    const { connectCluster } = await import('./cluster.js');
    return connectCluster(options);
  }
  if (options.context ?? options.kubeconfig) {
    throw new RingvaultError(
      'Invalid',
      'both a local store and a cluster are named; drop --local and RINGVAULT_LOCAL, or --context and --kubeconfig',
    );
  }
  return connectLocal(local, namespace);
}

export async function withConnection<T>(
  options: ConnectOptions,
  work: (connection: Connection) => Promise<T>,
): Promise<T> {
  const connection = await connect(options);
  try {
    return await work(connection);
  } finally {
    await connection.close();
  }
}
