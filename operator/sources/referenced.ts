// The ConfigMaps and Secrets that a StoredFile names. They are always in its own namespace.
import { RingvaultError } from '../../core/errors.js';
import { ConfigMap, Secret } from '../../crds/built-in.js';
import type { Ref, ResourceClient } from '../../crds/client/contract.js';
import { LABELS } from '../../crds/names.js';

/** A missing Secret and an unlabelled one fail alike, so a StoredFile cannot probe for names. */
export async function labelledSecret(client: ResourceClient, ref: Ref): Promise<Secret> {
  const secret = await client.get(Secret, ref);
  if (secret?.metadata.labels?.[LABELS.source] === 'true') return secret;
  throw new RingvaultError(
    'SourceNotFound',
    `there is no Secret "${ref.name}" labelled ${LABELS.source}=true in namespace ${ref.namespace}; create or label it`,
  );
}

export function secretValue(secret: Secret, key: string): Buffer {
  const value = own(secret.data, key);
  if (value === undefined) throw noKey('Secret', secret.metadata.name, key);
  return Buffer.from(value, 'base64');
}

export async function configMapValue(
  client: ResourceClient,
  ref: Ref,
  key: string,
): Promise<Buffer> {
  const configMap = await client.get(ConfigMap, ref);
  if (!configMap) {
    throw new RingvaultError(
      'SourceNotFound',
      `there is no ConfigMap "${ref.name}" in namespace ${ref.namespace}; create it`,
    );
  }
  const text = own(configMap.data, key);
  if (text !== undefined) return Buffer.from(text);
  const binary = own(configMap.binaryData, key);
  if (binary === undefined) throw noKey('ConfigMap', ref.name, key);
  return Buffer.from(binary, 'base64');
}

function own(data: Record<string, string> | undefined, key: string): string | undefined {
  return data && Object.hasOwn(data, key) ? data[key] : undefined;
}

function noKey(kind: string, name: string, key: string): RingvaultError {
  return new RingvaultError('SourceNotFound', `${kind} "${name}" has no key "${key}"; add it`);
}
