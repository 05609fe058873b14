import { setTimeout as sleep } from 'node:timers/promises';
import type { Kind, ResourceClient } from '../../crds/client/contract.js';
import type { GatewayClient } from '../connect/gateway-client.js';

export const RESOURCES_PATH = '/local/resources';

const POLL_MS = 200;

/** A running local store's resources, from another process. Each call is one request. */
export function remoteResources(gateway: GatewayClient): ResourceClient {
  const call = <T>(method: string, kind: Kind, ...args: unknown[]): Promise<T> =>
    gateway.json<T>('POST', `${RESOURCES_PATH}/${kind.plural}/${method}`, { json: args });
  const client: ResourceClient = {
    get: (kind, ref) => call('get', kind, { name: ref.name, namespace: ref.namespace }),
    list: (kind, selector = {}) => call('list', kind, selector),
    create: (kind, object) => call('create', kind, object),
    replace: (kind, object) => call('replace', kind, object),
    replaceStatus: (kind, object) => call('replaceStatus', kind, object),
    patch: (kind, ref, patch) => call('patch', kind, ref, patch),
    apply: (kind, object, manager) => call('apply', kind, object, manager),
    delete: (kind, ref) => call('delete', kind, ref),
    watch(kind, selector, watcher, signal) {
      const poll = async (): Promise<void> => {
        while (!signal.aborted) {
          await client.list(kind, selector).then(
            (objects) => signal.aborted || watcher.listed(objects),
            (error) => watcher.failed?.(error),
          );
          await sleep(POLL_MS, null, { signal }).catch(() => {});
        }
      };
      void poll();
    },
  };
  return client;
}
