// A reconcile is a list of steps, and one exit that turns what they found into status.
import { hasReason, messageOf, RingvaultError } from '../../core/errors.js';
import type { Logger } from '../../core/log.js';
import { keyOf, refOf, type Cache } from '../../crds/client/cache.js';
import type { Resource, ResourceClient } from '../../crds/client/contract.js';
import type { RecordEvent } from '../../crds/client/events.js';
import { sameJson } from '../../crds/client/update.js';
import { conditionOf, toConditions, type Condition, type Finding } from '../../crds/conditions.js';
import { ANNOTATIONS, FINALIZER } from '../../crds/names.js';
import { backoffMs, isStalling } from './failures.js';
import { WorkQueue } from './work-queue.js';

interface Reconciled extends Resource {
  status?: {
    observedGeneration?: number;
    conditions?: Condition[];
    lastHandledReconcileAt?: string;
  };
}

/** One run over one object. */
export class Pass<T extends Reconciled> {
  /** The status to write, starting as a copy of the present one. */
  readonly status: NonNullable<T['status']>;
  readonly findings: Finding[] = [];
  /** What Ready says unless a step throws. */
  ready: Omit<Finding, 'type'> = { status: 'Unknown', reason: 'Progressing', message: '' };
  /** Set by a step after which the object is gone. */
  gone = false;
  againInMs = Infinity;
  readonly events: [type: 'Normal' | 'Warning', reason: string, message: string][] = [];

  constructor(public object: T) {
    this.status = structuredClone(object.status ?? {});
  }

  /** Sets a condition that is present only while it holds. */
  note(type: string, reason: string, message: string): void {
    this.findings.push({ type, status: 'True', reason, message });
  }

  again(delayMs: number): void {
    this.againInMs = Math.min(this.againInMs, delayMs);
  }
}

/** Thrown by a step that waits for something which will itself start the next pass. */
export class Waiting extends RingvaultError {}

export type Step<T extends Reconciled> = (pass: Pass<T>) => void | Promise<void>;

export interface Runtime {
  client: ResourceClient;
  event: RecordEvent;
  log: Logger;
  signal: AbortSignal;
  maxBackoffMs: number;
  /** Told of each pass, for the metrics. */
  observe(kind: string, failed: boolean): void;
}

export interface Reconciler<T extends Reconciled> {
  cache: Cache<T>;
  concurrency: number;
  steps(): Step<T>[];
  /** Conditions that a step which did not get to run must not lose. */
  sticky?: string[];
  removed?(key: string): void | Promise<void>;
}

export function startReconciler<T extends Reconciled>(
  runtime: Runtime,
  reconciler: Reconciler<T>,
): WorkQueue {
  const { cache } = reconciler;
  const failures = new Map<string, number>();

  const queue = new WorkQueue(reconciler.concurrency, runtime.signal, async (key) => {
    const object = cache.get(refOf(key));
    try {
      if (object)
        await reconcile(runtime, reconciler, new Pass(object), (ms) => queue.addAfter(key, ms));
      else await reconciler.removed?.(key);
      failures.delete(key);
      runtime.observe(cache.kind.kind, false);
    } catch (error) {
      const count = (failures.get(key) ?? 0) + 1;
      failures.set(key, count);
      queue.addAfter(key, backoffMs(count, runtime.maxBackoffMs));
      // A conflict only means that the cache was behind.
      if (runtime.signal.aborted || hasReason(error, 'Conflict', 'NotFound')) return;
      runtime.observe(cache.kind.kind, true);
      const known = error instanceof RingvaultError;
      runtime.log[known ? 'debug' : 'error'](
        { kind: cache.kind.kind, key, err: error },
        'reconcile failed',
      );
    }
  });
  cache.subscribe((after, before) => {
    if (!sameJson(intentOf(after), intentOf(before))) queue.add(keyOf((after ?? before)!.metadata));
  }, runtime.signal);
  return queue;
}

export function addFinalizer<T extends Reconciled>(
  client: ResourceClient,
  cache: Cache<T>,
): Step<T> {
  return async (pass) => {
    const { finalizers = [], deletionTimestamp, resourceVersion } = pass.object.metadata;
    if (deletionTimestamp || finalizers.includes(FINALIZER)) return;
    const metadata = { resourceVersion, finalizers: [...finalizers, FINALIZER] };
    pass.object = await client.patch(cache.kind, pass.object.metadata, { metadata });
  };
}

/** What people write. A change of status alone starts no pass. */
function intentOf(object: Resource | undefined): unknown {
  const { uid, generation, annotations, deletionTimestamp, finalizers } = object?.metadata ?? {};
  return { uid, generation, annotations, deletionTimestamp, finalizers };
}

async function reconcile<T extends Reconciled>(
  runtime: Runtime,
  reconciler: Reconciler<T>,
  pass: Pass<T>,
  again: (ms: number) => void,
): Promise<void> {
  let failure: unknown;
  try {
    for (const step of reconciler.steps()) {
      await step(pass);
      if (pass.gone) return;
    }
  } catch (error) {
    if (runtime.signal.aborted || hasReason(error, 'Conflict')) throw error;
    failure = error;
  }
  if (pass.againInMs < Infinity) again(pass.againInMs);
  await writeStatus(runtime, reconciler, pass, failure);
  if (failure && !(failure instanceof Waiting)) throw failure;
}

async function writeStatus<T extends Reconciled>(
  { client, event }: Runtime,
  { cache, sticky = [] }: Reconciler<T>,
  pass: Pass<T>,
  failure: unknown,
): Promise<void> {
  const { object, status } = pass;
  const findings: Finding[] = [{ type: 'Ready', ...pass.ready }, ...pass.findings];
  if (failure) {
    const reason = failure instanceof RingvaultError ? failure.reason : 'InternalError';
    const why = { reason, message: messageOf(failure) };
    findings[0] = { type: 'Ready', status: 'False', ...why };
    findings.push({
      type: isStalling(failure) ? 'Stalled' : 'Reconciling',
      status: 'True',
      ...why,
    });
    const unseen = sticky.filter((type) => !findings.some((each) => each.type === type));
    findings.push(...unseen.flatMap((type) => conditionOf(object, type) ?? []));
  }
  status.conditions = toConditions(object, findings);
  status.observedGeneration = object.metadata.generation;
  status.lastHandledReconcileAt = object.metadata.annotations?.[ANNOTATIONS.reconcile];
  if (sameJson(status, object.status)) return;
  await client.replaceStatus(cache.kind, { ...object, status });

  // Events follow the write, so a pass that lost a race files none.
  const ready = findings[0]!;
  const isRoutine = failure instanceof Waiting || hasReason(failure, 'MasterKeyPending');
  if (ready.reason !== conditionOf(object, 'Ready')?.reason && !isRoutine) {
    pass.events.push([ready.status === 'True' ? 'Normal' : 'Warning', ready.reason, ready.message]);
  }
  for (const each of pass.events) event(cache.kind, object.metadata, ...each);
}
