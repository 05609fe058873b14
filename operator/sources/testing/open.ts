import { buffer } from 'node:stream/consumers';
import type { ResourceClient } from '../../../crds/client/contract.js';
import { validate } from '../../../crds/schema/validate.js';
import { parseSettings } from '../../../crds/settings.js';
import { StoredFile } from '../../../crds/stored-file.js';
import { openSource } from '../open.js';

export const fileWith = (source: object, annotations?: Record<string, string>) =>
  validate(StoredFile, {
    metadata: { name: 'file', namespace: 'team', annotations },
    spec: { source },
  });

export function secret(values: Record<string, string>, metadata: object = {}) {
  const data = Object.entries(values).map(([key, value]) => [
    key,
    Buffer.from(value).toString('base64'),
  ]);
  const labels = { 'ringvault.dev/source': 'true' };
  return {
    kind: 'Secret',
    metadata: { name: 's', namespace: 'team', uid: 'u', resourceVersion: '1', labels, ...metadata },
    data: Object.fromEntries(data),
  };
}

/** A source only ever gets objects. */
export const clientOf = (...objects) =>
  ({
    get: async ({ kind }, { name, namespace }) =>
      objects.find(
        (o) => o.kind === kind && o.metadata.name === name && o.metadata.namespace === namespace,
      ),
  }) as ResourceClient;

export async function readSource(
  source: object,
  objects: object[] = [],
  allowedNetworks = ['127.0.0.1/32'],
) {
  const { chunks, ...rest } = await openSource(fileWith(source), {
    client: clientOf(...objects),
    settings: parseSettings({ sources: { allowedNetworks } }),
    signal: new AbortController().signal,
  });
  return { ...rest, bytes: await buffer(chunks) };
}
