import { createHash } from 'node:crypto';
import { RingvaultError } from '../../core/errors.js';
import type { ResourceClient } from '../../crds/client/contract.js';
import { ANNOTATIONS } from '../../crds/names.js';
import type { Source } from '../../crds/source.js';
import type { StoredFile } from '../../crds/stored-file.js';
import { configMapValue, labelledSecret, secretValue } from './referenced.js';

export interface Snapshot {
  fingerprint: string;
  /** Present if the content is kept in Kubernetes itself. */
  content?: Buffer;
}

/**
 * Differs whenever the source must be read again: its spec changed, its ConfigMap or Secret did, or
 * somebody asked by annotation. Servers and volumes are not polled, and rotated credentials do not count.
 */
export async function sourceFingerprint(
  file: StoredFile,
  { client }: { client: ResourceClient },
): Promise<string> {
  return (await snapshot(file, client)).fingerprint;
}

/** The fingerprint and the content come from one read, so they cannot disagree. */
export async function snapshot(file: StoredFile, client: ResourceClient): Promise<Snapshot> {
  const source = sourceOf(file);
  const { namespace, annotations } = file.metadata;
  const fingerprint = (state: string | Buffer = ''): string =>
    createHash('sha256')
      .update(JSON.stringify([source, annotations?.[ANNOTATIONS.reconcile]], sortingKeys))
      .update(state)
      .digest('hex');

  if (source.configMap) {
    const { name, key } = source.configMap;
    const content = await configMapValue(client, { name, namespace }, key);
    return { content, fingerprint: fingerprint(content) };
  }
  if (source.secret) {
    const secret = await labelledSecret(client, { name: source.secret.name, namespace });
    // A hash of the content would let whoever sees it guess a password.
    const { uid, resourceVersion } = secret.metadata;
    const content = secretValue(secret, source.secret.key);
    return { content, fingerprint: fingerprint(`${uid}/${resourceVersion}`) };
  }
  const content = source.inline === undefined ? undefined : Buffer.from(source.inline);
  return { content, fingerprint: fingerprint() };
}

export function sourceOf({ spec, metadata }: StoredFile): Source {
  if (spec.source) return spec.source;
  throw new RingvaultError('Invalid', `StoredFile "${metadata.name}" has no source`);
}

/** An API server and local mode order an object's fields differently. */
function sortingKeys(_: string, value: unknown): unknown {
  if (typeof value !== 'object' || value === null || Array.isArray(value)) return value;
  return Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1)));
}
