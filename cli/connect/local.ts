import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { messageOf, RingvaultError } from '../../core/errors.js';
import { keyFile } from '../local/key-file.js';
import { remoteResources } from '../local/remote-resources.js';
import type { Connection } from './connection.js';
import { GatewayClient } from './gateway-client.js';

export function connectLocal(dir: string, namespace: string): Connection {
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
