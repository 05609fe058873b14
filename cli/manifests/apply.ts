import { isDeepStrictEqual } from 'node:util';
import { messageOf, RingvaultError } from '../../core/errors.js';
import type { Kind, Ref, Resource } from '../../crds/client/contract.js';
import { GROUP } from '../../crds/names.js';
import type { Connection } from '../connect/connection.js';
import { checkManifest } from './kinds.js';
import { readManifests } from './read.js';

export interface Target {
  kind: Kind;
  object: Resource;
}

const FIELD_MANAGER = 'ringvault';
const MAX_PROBLEMS_SHOWN = 20;

/** Fails with the problems of every manifest, each with its file. */
export async function readTargets(
  paths: string[],
  { recursive, namespace }: { recursive?: boolean; namespace?: string },
): Promise<Target[]> {
  const targets: Target[] = [];
  const problems: string[] = [];
  for (const { origin, object } of await readManifests(paths, recursive)) {
    try {
      const target = checkManifest(object);
      const own = target.kind.namespaced && target.object.metadata.namespace;
      if (own && namespace && own !== namespace) {
        throw new Error(`${labelOf(target)} is in namespace ${own}, but -n says ${namespace}`);
      }
      targets.push(target);
    } catch (error) {
      problems.push(`${origin}: ${messageOf(error).slice(0, 2000)}`);
    }
  }
  if (!problems.length) return targets;
  throw new RingvaultError('Invalid', problems.slice(0, MAX_PROBLEMS_SHOWN).join('\n'));
}

export async function applyTarget(
  { resources, namespace }: Connection,
  target: Target,
): Promise<{ object: Resource; outcome: 'created' | 'configured' | 'unchanged' }> {
  const { kind, object: wanted } = target;
  const ref = refOf(target, namespace);
  const before = await resources.get(kind, ref);
  const metadata = { ...wanted.metadata, ...ref };
  const object = await resources.apply(kind, { ...wanted, metadata }, FIELD_MANAGER);
  if (!before) return { object, outcome: 'created' };
  return {
    object,
    outcome: isDeepStrictEqual(said(before), said(object)) ? 'unchanged' : 'configured',
  };
}

export function refOf({ kind, object: { metadata } }: Target, defaultNamespace: string): Ref {
  const namespace = kind.namespaced ? metadata.namespace || defaultNamespace : undefined;
  return { name: metadata.name, namespace };
}

/** As kubectl prints it. */
export function labelOf({ kind, object }: Target): string {
  const group = kind.apiVersion.startsWith(GROUP) ? `.${GROUP}` : '';
  return `${kind.kind.toLowerCase()}${group}/${object.metadata.name}`;
}

/** What a manifest can say; the operator may write the rest at any moment. */
function said({ metadata: { labels, annotations }, ...rest }: Resource): object {
  return { ...rest, labels, annotations, status: undefined };
}
