import { Router } from 'express';
import { z } from 'zod';
import { RingvaultError } from '../../../core/errors.js';
import { latestVersion, liveVersions, type Head } from '../../../core/file/head.js';
import {
  deleteVersions,
  dropExpired,
  lastDeleted,
  requireDeleted,
} from '../../../core/file/versions.js';
import { keyOf } from '../../../crds/client/cache.js';
import { FileRecord } from '../../../crds/internal/file-record.js';
import { StoredFile } from '../../../crds/stored-file.js';
import { finishDeletion } from '../../vault/deletion.js';
import { changeHead, publish } from '../../vault/records.js';
import type { DeletedFile } from '../api.js';
import type { Gateway } from '../gateway.js';
import { undeleteFile } from '../store.js';
import { createFile, fileOf, refuseIfNotUploaded } from './declare.js';
import {
  authorizeContent,
  checkIfMatch,
  FILE_ROUTE,
  findFile,
  queryOf,
  refOf,
  type FileRef,
} from './request.js';
import { answer, answerWithHead } from './write.js';

export function deleteRoutes(gateway: Gateway): Router {
  const { vault, authorize } = gateway;
  const { client, keys } = vault;
  const recordOf = ({ namespace, name }: FileRef): Promise<FileRecord | undefined> =>
    client.get(FileRecord, { name: keys.forWriting().fileId(namespace, name) });

  return Router()
    .delete(FILE_ROUTE, async (request, response) => {
      const ref = refOf(request);
      await authorize(request, { verb: 'delete', resource: 'storedfiles', ...ref });
      const { purge } = queryOf(request, { purge: z.stringbool().default(false) });
      if (purge) await authorizeContent(gateway, request, 'update');
      const head = (await recordOf(ref))?.spec.head;
      // A purge also reaches content that has no StoredFile any more.
      if (!purge || !head?.versions.length) await findFile(vault, ref);
      checkIfMatch(request, head && latestVersion(head));

      await client.delete(StoredFile, ref);
      const file = await client.get(StoredFile, ref);
      if (file?.metadata.deletionTimestamp) await finishDeletion(vault, file);
      if (purge && head) {
        const asked = new Set(head.versions.map(({ id }) => id));
        await changeHead(vault, head.id, (now) => {
          if (now.versions.some(({ id }) => !asked.has(id))) {
            throw new RingvaultError(
              'Conflict',
              'the file was deleted but not purged, since it was written to meanwhile; purge it again if the new content should go too',
            );
          }
          deleteVersions(now, 0);
          dropExpired(now, Infinity);
        });
      }
      const record = await recordOf(ref);
      // The deletion is recorded. If the peers cannot be told now, the operator tells them later.
      if (record) await publish(vault, record).catch(() => {});
      response.status(204).end();
    })
    .post(`${FILE_ROUTE}/undelete`, async (request, response) => {
      const ref = await authorizeContent(gateway, request, 'update');
      const [file, record] = await Promise.all([client.get(StoredFile, ref), recordOf(ref)]);
      if (file) refuseIfNotUploaded(file);
      else
        await authorize(request, {
          verb: 'create',
          resource: 'storedfiles',
          namespace: ref.namespace,
        });
      if (!record)
        throw new RingvaultError(
          'NotFound',
          `${ref.namespace}/${ref.name} has no deleted content; it may have been purged`,
        );
      if (!file) {
        // The StoredFile comes first: live content without one would be neither served nor purged.
        const known = await changeHead(vault, record.metadata.name, (head) => {
          if (!latestVersion(head)) requireDeleted(head);
        });
        const isNew = await createFile(vault, fileOf(known.spec.head));
        // Retained content was never marked deleted, and needs nothing more.
        if (isNew && latestVersion(known.spec.head))
          return answerWithHead(gateway, response, known);
      }
      answer(response, await undeleteFile(vault, file ?? (await findFile(vault, ref))));
    })
    .get('/v1/deleted', async (request, response) => {
      const { namespace } = queryOf(request, { namespace: z.string().min(1).max(63).optional() });
      await authorize(request, { verb: 'list', resource: 'storedfiles', namespace });
      const heads = (await client.list(FileRecord)).map(({ spec }) => spec.head);
      const files = await client.list(StoredFile, { namespace });
      const declared = new Set(files.map(({ metadata }) => keyOf(metadata)));
      response.json(
        heads
          .filter((head) => !namespace || head.namespace === namespace)
          .flatMap((head) => restorable(head, declared.has(keyOf(head))) ?? []),
      );
    });
}

/** What an undelete would bring back: retained content, or else what was deleted last. */
function restorable(head: Head, hasFile: boolean): DeletedFile | undefined {
  const versions = !hasFile && latestVersion(head) ? liveVersions(head) : lastDeleted(head);
  const last = versions.at(-1);
  return (
    last && {
      namespace: head.namespace,
      name: head.name,
      size: last.root.bytes,
      versions: versions.length,
      deleteTime: last.deleted?.time,
      purgeTime: last.deleted?.purgeTime,
    }
  );
}
