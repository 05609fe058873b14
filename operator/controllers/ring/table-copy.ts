// The node table is kept on the peers too, so that a recovery finds every shard where it is.
import {
  fetchDocuments,
  RING_FILE_ID,
  storeDocument,
  type SealedDocument,
} from '../../../core/file/sealed-documents.js';
import type { NodeTable } from '../../../crds/internal/node-table.js';
import { above, headDeadline, onlinePeers } from '../../vault/records.js';
import type { Vault } from '../../vault/vault.js';

type TableSpec = NodeTable['spec'];
type TableDocument = SealedDocument & TableSpec;

export async function tableOnRing(vault: Vault): Promise<TableSpec | undefined> {
  const { documents } = await fetchDocuments<TableDocument>(
    onlinePeers(vault),
    vault.keys.forWriting(),
    RING_FILE_ID,
    headDeadline(vault),
  );
  const [newest] = documents;
  return newest && { epoch: newest.epoch, members: newest.members, tables: newest.tables };
}

/** Returns a function that gives the table to each peer that this process has not given it to. */
export function tableCopier(vault: Vault): (table: TableSpec) => Promise<void> {
  let last = { state: '', revision: 0, stores: new Set<string>() };
  return async (table) => {
    const key = vault.keys.forWriting();
    const state = [table.epoch, key.keyId, ...Object.keys(table.tables)].join();
    if (state !== last.state) last = { state, revision: above(last.revision), stores: new Set() };
    const { revision, stores } = last;
    const lacking = onlinePeers(vault).filter(({ store }) => !stores.has(store));
    if (!lacking.length) return;
    const document: TableDocument = { format: 1, revision, ...table };
    const reached = await storeDocument(lacking, key, RING_FILE_ID, document, headDeadline(vault));
    for (const { name, store } of lacking) if (reached.includes(name)) stores.add(store);
  };
}
