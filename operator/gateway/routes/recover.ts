import { Router } from 'express';
import pLimit from 'p-limit';
import { messageOf, RingvaultError } from '../../../core/errors.js';
import { latestVersion, type Head } from '../../../core/file/head.js';
import { adoptHead } from '../../../core/file/newest-head.js';
import { RING_FILE_ID } from '../../../core/file/sealed-documents.js';
import {
  catchUp,
  changeRecord,
  createRecord,
  headsOnRing,
  onlinePeers,
  requireHalf,
} from '../../vault/records.js';
import type { Vault } from '../../vault/vault.js';
import type { Recovery } from '../api.js';
import type { Gateway } from '../gateway.js';
import { createFile, fileOf } from './declare.js';

const FILES_AT_ONCE = 16;
/** Ends a listing that a peer makes up. */
const MAX_FILES = 1_000_000;

export function recoverRoutes({ vault, authorize }: Gateway): Router {
  return Router().post('/v1/recover', async (request, response) => {
    await authorize(request, { verb: 'create', resource: 'storedfiles' });
    response.json(await recover(vault));
  });
}

/** Makes a FileRecord and a StoredFile for every head that the peers have. It deletes nothing. */
async function recover(vault: Vault): Promise<Recovery> {
  vault.keys.forWriting();
  const { files, listed } = await listFiles(vault);
  requireHalf(vault, listed);
  const known = [
    ...vault.peers().map(({ name }) => name),
    ...vault.currentLayout()!.members.keys(),
  ];
  const unreachable = [...new Set(known)].filter((name) => !listed.includes(name)).sort();
  const report: Recovery = { recovered: [], existing: [], deleted: [], failed: [], unreachable };

  const limit = pLimit(FILES_AT_ONCE);
  await Promise.all(
    [...files].map(([id, hasShards]) =>
      limit(async () => {
        let file = id;
        try {
          const head = await adopt(vault, id, hasShards);
          if (!head) return;
          file = `${head.namespace}/${head.name}`;
          if (!latestVersion(head)) report.deleted.push(file);
          else
            report[(await createFile(vault, fileOf(head))) ? 'recovered' : 'existing'].push(file);
        } catch (error) {
          report.failed.push({ file, message: messageOf(error) });
        }
      }),
    ),
  );
  for (const names of [report.recovered, report.existing, report.deleted]) names.sort();
  return report;
}

/** Undefined if there is nothing to bring back. */
async function adopt(vault: Vault, id: string, hasShards: boolean): Promise<Head | undefined> {
  const heads = await headsOnRing(vault, id);
  if (!heads.length && !hasShards) return undefined;
  if (!heads.length) {
    throw new RingvaultError(
      'NoHead',
      'it has shards, but no head that this master key opens: a first upload that never finished, or a key from before a rotation',
    );
  }
  const newest = adoptHead(heads);
  if (!newest.versions.length && !hasShards) return undefined;
  await createRecord(vault, newest);
  const { head } = (await changeRecord(vault, id, (spec) => catchUp(spec, heads))).spec;
  return head.versions.length ? head : undefined;
}

async function listFiles(vault: Vault): Promise<{ files: Map<string, boolean>; listed: string[] }> {
  const files = new Map<string, boolean>();
  const listed: string[] = [];
  await Promise.allSettled(
    onlinePeers(vault).map(async ({ name, client }) => {
      let count = 0;
      for await (const { id, hasShards } of client.listFiles({ signal: vault.signal })) {
        if (++count > MAX_FILES) return;
        if (id !== RING_FILE_ID) files.set(id, hasShards || !!files.get(id));
      }
      listed.push(name);
    }),
  );
  return { files, listed };
}
