import { conditionOf, isServing, type Pod, type StatefulSet } from './kinds.js';

/** How long a new pod must have been ready, so that its Service reaches it from every node. */
export const SETTLE_MS = 5_000;

export function podNameOf({ metadata }: StatefulSet): string {
  return `${metadata.name}-0`;
}

export function isOutdated({ metadata, status }: StatefulSet, pod: Pod): boolean {
  return (
    status?.observedGeneration === metadata.generation &&
    status?.updateRevision !== pod.metadata.labels?.['controller-revision-hash'] &&
    !pod.metadata.deletionTimestamp
  );
}

/**
 * Whether deleting `pod` leaves at most one peer down, or no more than are down already. So a bad
 * image stops at the first peer, and a good one then replaces it.
 */
export function mayRestart(pod: Pod, sets: StatefulSet[], pods: Pod[], now: number): boolean {
  const isSettled = (set: StatefulSet): boolean => {
    const other = pods.find(({ metadata }) => metadata.name === podNameOf(set));
    const since = Date.parse(conditionOf(other, 'Ready')?.lastTransitionTime ?? '');
    return isServing(other) && now - since >= SETTLE_MS;
  };
  return !isServing(pod) || sets.every(isSettled);
}
