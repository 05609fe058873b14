import { deleteVersions } from '../../core/file/versions.js';
import { parseDuration } from '../../core/units.js';
import { FileRecord } from '../../crds/internal/file-record.js';
import { update } from '../../crds/client/update.js';
import { FINALIZER } from '../../crds/names.js';
import { StoredFile } from '../../crds/stored-file.js';
import { catchUp, changeRecord, fileIdOf, headsOnRing, noteGarbage } from './records.js';
import type { Vault } from './vault.js';

/**
 * Records the deletion of a StoredFile in its head, and lets the resource go. It needs no peer,
 * so a namespace can always be deleted. Without the master key the content is simply retained.
 */
export async function finishDeletion(vault: Vault, file: StoredFile): Promise<void> {
  const { client, keys, settings } = vault;
  const isStillIt = (now: StoredFile | undefined): now is StoredFile =>
    !!now?.metadata.deletionTimestamp && now.metadata.uid === file.metadata.uid;

  await keys.reload();
  const id = keys.problem ? undefined : fileIdOf(vault, file);
  if (id && (await client.get(FileRecord, { name: id }))) {
    const theirs = await headsOnRing(vault, id).catch(() => []);
    await changeRecord(vault, id, (spec) => catchUp(spec, theirs));
    await changeRecord(vault, id, async (spec) => {
      // Asked between the record's read and its swap, so a late caller spares a newer namesake.
      const now = await client.get(StoredFile, file.metadata);
      if (!isStillIt(now)) return;
      if (spec.sessions.splice(0).length) noteGarbage(spec);
      if (now.spec.deletionPolicy === 'Delete')
        deleteVersions(spec.head, parseDuration(settings.collection.keepDeleted));
    });
  }
  await update(client, StoredFile, file.metadata, (now) => {
    if (isStillIt(now))
      now.metadata.finalizers = now.metadata.finalizers?.filter((each) => each !== FINALIZER);
  });
}
