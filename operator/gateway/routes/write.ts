import { Router, type Request, type Response } from 'express';
import { z } from 'zod';
import { RingvaultError } from '../../../core/errors.js';
import { latestVersion } from '../../../core/file/head.js';
import { addVersion, findVersion } from '../../../core/file/versions.js';
import { batchesOf } from '../../../core/http/batches.js';
import { parseDuration } from '../../../core/units.js';
import type { FileRecord } from '../../../crds/internal/file-record.js';
import { expectedSha256 } from '../../../crds/source.js';
import type { StoredFile } from '../../../crds/stored-file.js';
import { changeHead, publish } from '../../vault/records.js';
import { isFromSpec } from '../../vault/source-mark.js';
import { verifyToken } from '../../vault/tokens.js';
import type { UploadInfo, WriteResult } from '../api.js';
import { inTurn, type Gateway } from '../gateway.js';
import { editVersion, storeVersion, type StoreRequest, type Written } from '../store.js';
import { declareFile, refuseIfNotUploaded } from './declare.js';
import {
  authorizeContent,
  count,
  FILE_ROUTE,
  findFile,
  findHead,
  preconditionOf,
  queryOf,
  refOf,
  versionInfo,
} from './request.js';

const PUT_QUERY = {
  // An unescaped "+" arrives as a space.
  redundancy: z
    .string()
    .regex(/^[0-9]{1,2}[+ ][0-9]{1,2}$/, 'write it like 4+2')
    .optional(),
  copies: count.optional(),
  policy: z.string().optional(),
  fileName: z
    .string()
    .regex(/^[^/\p{Cc}]+$/u, 'must be a name without "/" or control characters')
    .refine((name) => Buffer.byteLength(name) <= 255, 'may have at most 255 bytes')
    .optional(),
  sha256: z.hash('sha256').toLowerCase().optional(),
  resume: count.default(0),
};

export function writeRoutes(gateway: Gateway): Router {
  const { vault } = gateway;
  // A write outlives its connection, since one that is cut off still records what it has.
  const { signal } = vault;
  const idleMs = parseDuration(vault.settings.writes.idleTimeout);

  /** A person's or a program's upload. */
  async function upload(request: Request): Promise<[StoredFile, Partial<StoreRequest>]> {
    const ref = await authorizeContent(gateway, request, 'update');
    const { redundancy, copies, policy, resume, ...content } = queryOf(request, PUT_QUERY);
    const [dataShards, parityShards] = redundancy?.split(/[+ ]/).map(Number) ?? [];
    if (request.headers['if-match']) await findFile(vault, ref);
    const file = await declareFile(gateway, request, ref, {
      ...((redundancy ?? copies) !== undefined && {
        redundancy: { dataShards, parityShards, copies },
      }),
      ...(policy !== undefined && { auditPolicyName: policy }),
    });
    return [file, { ...content, resumeAt: resume, precondition: preconditionOf(request) }];
  }

  /** The upload of a Job that reads a volume; undefined if the request bears no such token. */
  async function sourceUpload(
    request: Request,
  ): Promise<[StoredFile, Partial<StoreRequest>] | undefined> {
    if (vault.keys.problem) return undefined;
    const key = vault.keys.forWriting();
    const claims = await verifyToken(key, 'upload', request.headers.authorization);
    if (!claims) return undefined;
    const ref = refOf(request);
    const file =
      claims.namespace === ref.namespace && claims.name === ref.name
        ? await findFile(vault, ref)
        : undefined;
    if (!file?.spec.source || !isFromSpec(key, file, claims.source)) {
      throw new RingvaultError(
        'Forbidden',
        'this token is for another file, or for an earlier source',
      );
    }
    const { fileName } = queryOf(request, PUT_QUERY);
    return [
      file,
      { fileName, sha256: expectedSha256(file.spec.source), sourceMark: claims.source },
    ];
  }

  async function uploadedFile(request: Request): Promise<StoredFile> {
    const file = await findFile(vault, await authorizeContent(gateway, request, 'update'));
    refuseIfNotUploaded(file);
    return file;
  }

  return Router()
    .put(FILE_ROUTE, async (request, response) => {
      const [file, options] = (await sourceUpload(request)) ?? (await upload(request));
      const chunks = bodyOf(request, idleMs);
      const written = await inTurn(gateway, () =>
        storeVersion(vault, file, { ...options, chunks, signal }),
      );
      answer(response.status(written.version.number === 1 ? 201 : 200), written);
    })
    .patch(FILE_ROUTE, async (request, response) => {
      const file = await uploadedFile(request);
      const where = queryOf(request, {
        at: z.union([z.literal('end'), count], 'must be an offset, or "end"'),
        remove: count.default(0),
      });
      const edit = {
        ...where,
        insert: bodyOf(request, idleMs),
        precondition: preconditionOf(request),
        signal,
      };
      answer(response, await inTurn(gateway, () => editVersion(vault, file, edit)));
    })
    .get(`${FILE_ROUTE}/upload`, async (request, response) => {
      const { upload } = await findHead(vault, await authorizeContent(gateway, request, 'update'));
      if (!upload) throw new RingvaultError('NotFound', 'no interrupted upload is kept');
      const { root, sha256, expiryTime } = upload;
      response.json({ size: root.bytes, sha256, expiryTime } satisfies UploadInfo);
    })
    .post(`${FILE_ROUTE}/rollback`, async (request, response) => {
      await uploadedFile(request);
      const { version } = queryOf(request, { version: count });
      const { id } = await findHead(vault, refOf(request));
      const record = await changeHead(vault, id, (head) => {
        preconditionOf(request)(latestVersion(head));
        addVersion(head, structuredClone(findVersion(head, version)));
        delete head.source;
      });
      await answerWithHead(gateway, response, record);
    })
    .post(`${FILE_ROUTE}/reencrypt`, async (request, response) => {
      const { id } = await findHead(vault, await authorizeContent(gateway, request, 'update'));
      const record = await changeHead(vault, id, (head) => {
        findVersion(head);
        // Each version is then due to be written again, in the background.
        head.key = vault.keys.forWriting().newFileKey(id);
      });
      await answerWithHead(gateway, response.status(202), record);
    });
}

/** Answers a change that moved no bytes, once the peers have the head. */
export async function answerWithHead(
  { vault }: Gateway,
  response: Response,
  record: FileRecord,
): Promise<void> {
  await publish(vault, record);
  const { head } = record.spec;
  answer(response, { version: findVersion(head), sentBytes: 0, absent: head.placement.absent });
}

export function answer(response: Response, { version, ...rest }: Written): void {
  const result: WriteResult = { ...versionInfo(version), ...rest };
  response.set('etag', result.etag).json(result);
}

/** Ends only if the whole body came. Time that we spend on the peers is not the client's idling. */
async function* bodyOf(request: Request, idleMs: number): AsyncGenerator<Uint8Array> {
  let waiting = true;
  const idle = setTimeout(() => (waiting ? request.destroy() : idle.refresh()), idleMs);
  try {
    for await (const chunk of batchesOf(request)) {
      waiting = false;
      yield chunk;
      waiting = true;
      idle.refresh();
    }
    if (!request.complete) throw new Error('the body is not whole');
  } catch (cause) {
    throw new RingvaultError('Interrupted', 'the upload was cut off, and no version was made', {
      cause,
    });
  } finally {
    clearTimeout(idle);
  }
}
