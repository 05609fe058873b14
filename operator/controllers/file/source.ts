import { messageOf, RingvaultError } from '../../../core/errors.js';
import { latestVersion } from '../../../core/file/head.js';
import { parseDuration } from '../../../core/units.js';
import { keyOf } from '../../../crds/client/cache.js';
import type { FileRecord } from '../../../crds/internal/file-record.js';
import type { StoredFile } from '../../../crds/stored-file.js';
import { Waiting, type Pass } from '../../runtime/reconciler.js';
import type { TaskPool } from '../../runtime/task-pool.js';
import { sourceFingerprint } from '../../sources/fingerprint.js';
import { isFromSpec, sourceMark } from '../../vault/source-mark.js';
import { signToken } from '../../vault/tokens.js';
import type { Context } from '../context.js';

/** Has the source read if it has changed. What it gave before stays Ready if it cannot be read. */
export async function followSource(
  context: Context,
  pass: Pass<StoredFile>,
  record: FileRecord,
  ingests: TaskPool,
): Promise<void> {
  const { object: file } = pass;
  const { head } = record.spec;
  if (!file.spec.source || file.spec.suspend) return ingests.cancel(keyOf(file.metadata));
  try {
    await ingestIfChanged(context, pass, record, ingests);
  } catch (error) {
    const isStored =
      latestVersion(head) && isFromSpec(context.vault.keys.forWriting(), file, head.source);
    if (!isStored || error instanceof Waiting) throw error;
    pass.note(
      'SourceUnavailable',
      error instanceof RingvaultError ? error.reason : 'Unknown',
      messageOf(error),
    );
  }
}

async function ingestIfChanged(
  context: Context,
  pass: Pass<StoredFile>,
  record: FileRecord,
  ingests: TaskPool,
): Promise<void> {
  const { vault, client, runTask } = context;
  const { object: file } = pass;
  const { head } = record.spec;
  const { configMap, secret, persistentVolumeClaim } = file.spec.source!;
  const key = vault.keys.forWriting();
  if (configMap ?? secret) pass.again(parseDuration(vault.settings.sources.pollInterval));

  const mark = sourceMark(key, file, await sourceFingerprint(file, { client }));
  const fileKey = keyOf(file.metadata);
  if (head.source === mark) return ingests.forget(fileKey);

  if (persistentVolumeClaim) {
    pass.again(context.intervalMs);
    const claims = { namespace: head.namespace, name: head.name, source: mark };
    await context.workloads().importVolume(file, {
      fingerprint: mark,
      uploadToken: () => signToken(key, 'upload', claims),
    });
  } else {
    ingests.want(fileKey, { goal: mark, run: (signal) => runTask('ingest', head.id, signal) });
    const error = ingests.errorOf(fileKey);
    if (error) throw error;
  }
  throw new Waiting('Ingesting', 'its source is being read');
}
