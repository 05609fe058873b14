import { dropOldVersions } from '../../../core/file/versions.js';
import { keyOf } from '../../../crds/client/cache.js';
import { sameJson } from '../../../crds/client/update.js';
import { holds } from '../../../crds/conditions.js';
import type { FileRecord } from '../../../crds/internal/file-record.js';
import { ANNOTATIONS } from '../../../crds/names.js';
import { shapeOf } from '../../../crds/redundancy.js';
import { StoredFile } from '../../../crds/stored-file.js';
import { addFinalizer, startReconciler, type Pass, type Step } from '../../runtime/reconciler.js';
import { TaskPool } from '../../runtime/task-pool.js';
import type { WorkQueue } from '../../runtime/work-queue.js';
import { finishDeletion } from '../../vault/deletion.js';
import {
  changeHead,
  changeRecord,
  ensureRecord,
  fileIdOf,
  headSpecOf,
} from '../../vault/records.js';
import { policyNotFound, requireTable } from '../../vault/unworkable.js';
import { every } from '../../vault/vault.js';
import type { Context } from '../context.js';
import type { Upkeep } from '../upkeep/upkeep.js';
import { followSource } from './source.js';
import { describeContent, judgeReadiness } from './status.js';

type FilePass = Pass<StoredFile>;

const INGESTS_AT_ONCE = 16;

export function startFileController(context: Context, upkeep: Upkeep): WorkQueue {
  const { client, files, signal, maxBackoffMs } = context;
  const ingests = new TaskPool({
    concurrency: INGESTS_AT_ONCE,
    maxBackoffMs,
    signal,
    settled: (key) => queue.add(key),
  });

  function steps(): Step<StoredFile>[] {
    let record: FileRecord;
    return [
      (pass) => handleDeletion(context, pass, ingests),
      addFinalizer(client, files),
      async (pass) => void (record = await findRecord(context, pass)),
      (pass) => describeContent(context, pass, record, upkeep),
      (pass) => forwardAuditRequest(context, pass, record),
      (pass) => requireWorkable(context, pass),
      async (pass) => void (record = await applySpec(context, pass, record)),
      (pass) => followSource(context, pass, record, ingests),
      (pass) => judgeReadiness(context, pass, record, upkeep),
    ];
  }

  const queue: WorkQueue = startReconciler(context, {
    cache: files,
    concurrency: 16,
    steps,
    removed: (key) => ingests.cancel(key),
  });
  upkeep.onFailure(({ spec }) => queue.add(keyOf(spec.head)));
  watchDependencies(context, queue, ingests);
  return queue;
}

/** A file's status follows its record, its policy, the ring, the peers and the key. */
function watchDependencies(
  { vault, files, records, policies, signal, intervalMs }: Context,
  queue: WorkQueue,
  ingests: TaskPool,
): void {
  const all = (): void => {
    for (const { metadata } of files.list()) queue.add(keyOf(metadata));
    ingests.wake();
  };
  records.subscribe((after, before) => queue.add(keyOf((after ?? before)!.spec.head)), signal);
  policies.subscribe((after, before) => !after !== !before && all(), signal);
  vault.caches.tables.subscribe((table) => table && all(), signal);
  vault.caches.rings.subscribe(
    (after, before) => after?.spec.epoch !== before?.spec.epoch && all(),
    signal,
  );
  vault.caches.peers.subscribe((after, before) => {
    const [now, then] = [after, before].map(
      (peer) => peer && holds(peer, 'Ready') && peer.status?.storeId,
    );
    if (now !== then) all();
  }, signal);
  let keyProblem = vault.keys.problem?.reason;
  every(intervalMs, signal, () => {
    if (keyProblem !== (keyProblem = vault.keys.problem?.reason)) all();
  });
}

async function handleDeletion(
  { vault }: Context,
  pass: FilePass,
  ingests: TaskPool,
): Promise<void> {
  const { metadata } = pass.object;
  if (!metadata.deletionTimestamp) return;
  ingests.cancel(keyOf(metadata));
  await finishDeletion(vault, pass.object);
  pass.gone = true;
}

/** A file is found by its name, so a StoredFile adopts whatever the ring holds under that. */
async function findRecord(context: Context, pass: FilePass): Promise<FileRecord> {
  const { vault, records } = context;
  vault.keys.forWriting();
  const cached = records.get({ name: fileIdOf(vault, pass.object) });
  if (cached) return cached;
  requireWorkable(context, pass);
  return ensureRecord(vault, pass.object);
}

function requireWorkable({ vault, policies }: Context, { object: { spec } }: FilePass): void {
  if (!policies.get({ name: spec.auditPolicyName })) throw policyNotFound(spec.auditPolicyName);
  requireTable(shapeOf(spec.redundancy), vault.currentLayout());
}

async function forwardAuditRequest(
  { vault }: Context,
  { object }: FilePass,
  { spec }: FileRecord,
): Promise<void> {
  const request = object.metadata.annotations?.[ANNOTATIONS.audit]?.slice(0, 256);
  if (!request || request === spec.auditRequest) return;
  await changeRecord(vault, spec.head.id, (now) => void (now.auditRequest = request));
}

async function applySpec(
  { vault, client }: Context,
  { object }: FilePass,
  record: FileRecord,
): Promise<FileRecord> {
  if (object.spec.suspend || sameJson(record.spec.head.spec, headSpecOf(object))) return record;
  return changeHead(vault, record.metadata.name, async (head) => {
    // This may drop versions, so it must not rest on a cached spec.
    const now = await client.get(StoredFile, object.metadata);
    if (!now || !sameJson(now.spec, object.spec)) return;
    head.spec = headSpecOf(now);
    dropOldVersions(head);
  });
}
