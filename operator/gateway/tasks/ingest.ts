import { FileRecord } from '../../../crds/internal/file-record.js';
import { expectedSha256 } from '../../../crds/source.js';
import { StoredFile } from '../../../crds/stored-file.js';
import { RingvaultError } from '../../../core/errors.js';
import { latestVersion } from '../../../core/file/head.js';
import { openSource } from '../../sources/open.js';
import { sourceMark } from '../../vault/source-mark.js';
import { storeVersion } from '../store.js';
import type { TaskContext } from './task.js';

/** Reads the file's source into a new version, unless the latest one came from it as it is now. */
export async function ingest({ vault, fileId, signal }: TaskContext): Promise<void> {
  const { client, settings, keys } = vault;
  const head = (await client.get(FileRecord, { name: fileId }))?.spec.head;
  const file = head && (await client.get(StoredFile, head));
  if (!head || !file?.spec.source) return;

  const { chunks, fingerprint, fileName } = await openSource(file, { client, settings, signal });
  const mark = sourceMark(keys.forWriting(), file, fingerprint);
  if (head.source === mark) return;
  await storeVersion(vault, file, {
    chunks,
    fileName,
    sourceMark: mark,
    sha256: expectedSha256(file.spec.source),
    // A slow task must not lay an older state of the source over a newer one.
    precondition(latest) {
      if (latest?.id === latestVersion(head)?.id) return;
      throw new RingvaultError('Conflict', 'the file changed while its source was read');
    },
    signal,
  });
}
