import { hasReason, RingvaultError } from '../../core/errors.js';
import type { Resource } from '../../crds/client/contract.js';
import { conditionOf } from '../../crds/conditions.js';
import type { Connection } from '../connect/connection.js';
import { printable } from '../output.js';
import { waitForNone } from '../status/wait.js';
import { labelOf, refOf, type Target } from './apply.js';
import { kindCalled } from './kinds.js';

/** From `KIND NAME…` or `KIND/NAME…`. */
export function namedTargets(words: string[]): Target[] {
  const [first = '', ...names] = words;
  const pairs = first.includes('/')
    ? words.map((word) => word.split('/'))
    : names.map((name) => [first, name]);
  if (!pairs.length || pairs.some((pair) => pair.length !== 2 || !pair[1])) {
    throw new RingvaultError('Invalid', 'name what to delete as KIND NAME, or as KIND/NAME');
  }
  return pairs.map(([kind, name]) => ({
    kind: kindCalled(kind!),
    object: { metadata: { name: name! } },
  }));
}

/** Returns a line that says how far the deletion has come. */
export async function deleteTarget(
  { resources, namespace }: Connection,
  target: Target,
  waitMs: number,
  ignoreNotFound = false,
): Promise<string> {
  const ref = refOf(target, namespace);
  const label = labelOf(target);
  const existing = await resources.get(target.kind, ref);
  if (!existing && ignoreNotFound) return `${label} does not exist`;
  if (!existing) throw new RingvaultError('NotFound', `${label} does not exist`);
  await resources.delete(target.kind, ref);

  let left: Resource | undefined;
  try {
    await waitForNone(async () => {
      left = await resources.get(target.kind, ref);
      return left && left.metadata.uid === existing.metadata.uid ? [label] : [];
    }, waitMs);
    return `${label} deleted`;
  } catch (error) {
    if (!hasReason(error, 'TimedOut')) throw error;
    const why = conditionOf(left!, 'Ready')?.message;
    return `${label} is being deleted${why ? `: ${printable(why)}` : ''}`;
  }
}
