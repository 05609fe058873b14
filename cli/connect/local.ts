import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { messageOf, RingvaultError } from '../../core/errors.js';
import type { Connection } from './connection.js';
import { GatewayClient } from './gateway-client.js';

export async function connectLocal(dir: string, namespace: string): Promise<Connection> {
  const { keyFile } = await import('../local/key-file.js').catch(Promise.reject.bind(Promise));
  const { remoteResources } = await import('../local/remote-resources.js').catch(
    Promise.reject.bind(Promise),
  );
  const advice = `start it with: ringvault local up --dir ${dir}`;
  const read = (name: string): Promise<string> =>
    readFile(join(dir, name), 'utf8').catch((cause: NodeJS.ErrnoException) => {
      throw cause.code === 'EACCES'
        ? new RingvaultError('Forbidden', `cannot use the local store: ${messageOf(cause)}`)
        : new RingvaultError('Unavailable', `no local store is running in ${dir}; ${advice}`);
    });
  // Read for each request: the port changes on a restart, and the key needs no running store.
  const gatewayAddress = async (): Promise<{ url: string }> =>
    JSON.parse(await read('endpoint.json')) as { url: string };
  const gateway = new GatewayClient(async () => ({
    url: (await gatewayAddress()).url,
    headers: { authorization: `Bearer ${(await read('token')).trim()}` },
    advice,
  }));
  return {
    resources: remoteResources(gateway),
    gateway,
    gatewayAddress,
    namespace,
    keys: keyFile(dir),
    close: () => undefined,
  };
}
