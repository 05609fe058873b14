import { writeFile } from 'node:fs/promises';
import type { MasterKey } from '../../core/keys/master-key.js';
import { FileRecord } from '../../crds/internal/file-record.js';
import { Ring, THE_RING } from '../../crds/internal/ring.js';
import { StoredFile } from '../../crds/stored-file.js';
import type { KeyStore } from '../../operator/vault/key-store.js';
import { Keys } from '../../operator/vault/keys.js';
import { hasOldKeys, isPublished } from '../../operator/vault/record-state.js';
import type { Connection } from '../connect/connection.js';
import { filePath } from '../connect/gateway-client.js';
import { localFileError } from '../files/local-error.js';
import { unreadyFiles, waitForNone } from '../status/wait.js';

/** Writes the key to a new private file, or to stdout. */
export async function exportKey(store: KeyStore, file: string | undefined): Promise<void> {
  await save((await load(store)).format(), file);
}

/** Adds a sealing key, and waits until every head is sealed under it. No shard is rewritten. */
export async function rotateKey(
  { keys, resources }: Connection,
  { file, timeout }: { file?: string; timeout: number },
): Promise<void> {
  const previous = await keys.read();
  const rotated = (await load(keys, await resources.get(Ring, THE_RING))).rotated();
  // The copy comes first: from the next step on, no earlier copy opens what is written.
  if (file) await save(rotated.format(), file);
  await keys.write(rotated.format(), previous);
  if (!file)
    console.error(
      'Earlier copies of the master key are now out of date. Run "ringvault key export" again.',
    );

  await waitForNone(async () => {
    const behind = (await resources.list(FileRecord)).filter(
      (record) => hasOldKeys(record.spec.head, rotated.keyId) || !isPublished(record),
    );
    return behind.map(
      ({ spec: { head } }) => `${head.namespace}/${head.name} is not sealed under the new key yet`,
    );
  }, timeout);
}

/** Waits on the file's status, which is all that its owner may be allowed to see. */
export async function reencryptFile(
  { gateway, resources, namespace }: Connection,
  name: string,
  timeout: number,
): Promise<void> {
  const keyIdNow = async (): Promise<string | undefined> =>
    (await resources.get(StoredFile, { name, namespace }))?.status?.keyId;
  const before = await keyIdNow();
  await gateway.json('POST', filePath(namespace, name, 'reencrypt'));
  await waitForNone(
    async () =>
      (await keyIdNow()) === before
        ? [`${name} is being written again`]
        : unreadyFiles(resources, namespace, [name]),
    timeout,
  );
}

async function load(store: KeyStore, ring?: Ring): Promise<MasterKey> {
  const keys = new Keys(store, () => ring);
  await keys.reload();
  return keys.forWriting();
}

async function save(text: string, file: string | undefined): Promise<void> {
  if (!file) return void process.stdout.write(text);
  await writeFile(file, text, { flag: 'wx', mode: 0o600, flush: true }).catch(
    localFileError('write', file),
  );
}
