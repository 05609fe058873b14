import { RingvaultError } from '../../core/errors.js';
import type { Kind, Ref, Selector } from './contract.js';

export function collectionPath(kind: Kind, namespace?: string): string {
  const root = kind.apiVersion.includes('/') ? '/apis' : '/api';
  const scope = kind.namespaced && namespace !== undefined ? `/namespaces/${part(namespace)}` : '';
  return `${root}/${kind.apiVersion}${scope}/${kind.plural}`;
}

export function objectPath(kind: Kind, { name, namespace }: Ref): string {
  if (kind.namespaced && namespace === undefined) {
    throw new RingvaultError('Invalid', `${kind.kind} ${JSON.stringify(name)} needs a namespace`);
  }
  return `${collectionPath(kind, namespace)}/${part(name)}`;
}

/** The path that lists or watches what `selector` matches. */
export function selectionPath(
  kind: Kind,
  { namespace, name, labels = {} }: Selector,
  parameters: Record<string, string>,
): string {
  const query = new URLSearchParams(parameters);
  if (name !== undefined) {
    query.set('fieldSelector', `metadata.name=${name.replace(/[\\,=]/g, '\\$&')}`);
  }
  const terms = Object.entries(labels).map(([key, value]) => `${label(key)}=${label(value)}`);
  if (terms.length > 0) query.set('labelSelector', terms.join(','));
  return `${collectionPath(kind, namespace)}?${query}`;
}

/** The server decodes a path before it splits it, so encoding alone would not keep a name whole. */
function part(name: string): string {
  if (/^\.{0,2}$|[/%]/.test(name)) {
    throw new RingvaultError('Invalid', `${JSON.stringify(name)} is not a valid Kubernetes name`);
  }
  return encodeURIComponent(name);
}

/** Label selectors have no way to escape. */
function label(text: string): string {
  if (!/^[\w./-]*$/.test(text)) {
    throw new RingvaultError('Invalid', `${JSON.stringify(text)} cannot be part of a label`);
  }
  return text;
}
