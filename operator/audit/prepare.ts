import type { PreparedFile } from '../../core/audit/annex.js';
import type { Tagger } from '../../core/audit/bls/tagger.js';
import { HASH_TABLES } from '../../core/audit/hash-challenge/scheme.js';
import { TOKEN_TABLES } from '../../core/audit/parity-token/scheme.js';
import type { OpenTree } from '../../core/audit/scheme.js';
import { prepareTables } from '../../core/audit/tables/prepare.js';
import type { Tree } from '../../core/file/head.js';
import { accountableHolder } from '../../core/file/layout.js';
import type { MasterKey } from '../../core/keys/master-key.js';
import { PeerError } from '../../core/peer/errors.js';
import type { PeerClient } from '../../core/peer/client.js';
import { AuditPolicy } from '../../crds/audit-policy.js';
import { FileRecord } from '../../crds/internal/file-record.js';
import type { TaskContext } from '../gateway/tasks/task.js';
import { codeFor, readerFor } from '../vault/reading.js';
import { withSession, type Session } from '../vault/session.js';
import type { Vault } from '../vault/vault.js';
import { coverage, isPreparationDue, isWanted, schemesDue } from './prepare-due.js';
import { supplyOf, usedOf } from './prepare-due.js';
import { shelfIn, waitingFor } from './prepare-shelf.js';

const TABLE_KINDS = { HashChallenge: HASH_TABLES, ParityToken: TOKEN_TABLES };

/** Makes the audit material that a file's policy asks for, and drops the rest. */
export async function prepare({ vault, fileId, signal }: TaskContext): Promise<void> {
  const seen = await vault.client.get(FileRecord, { name: fileId });
  const name = seen?.spec.head.spec.auditPolicyName;
  const policy = name ? await vault.client.get(AuditPolicy, { name }) : undefined;
  if (!seen || !policy || !isPreparationDue(seen, policy)) return;

  await withSession(vault, fileId, signal, async (session) => {
    await session.commit((head) => {
      head.annexes = head.annexes.filter((annex) => isWanted(annex, session.record, policy));
    });
    for (const scheme of schemesDue(session.record, policy)) {
      const { record } = session;
      const file = openForPreparing(vault, record);
      if (scheme === 'BLS') await tag(vault, session, file);
      else {
        requireHolders(vault, record);
        const [kind, supply] = [TABLE_KINDS[scheme], supplyOf(scheme, policy)];
        const shelf = shelfIn(session, file);
        await prepareTables({ kind, file, shelf, supply, signal: session.signal });
      }
      // Of the record as it was, so that whatever happened meanwhile makes the scheme due again.
      const covers = coverage(scheme, record, policy);
      await session.commit(({ annexes }) => {
        for (const annex of annexes) if (annex.scheme === scheme) annex.covers = covers;
      });
    }
  });
}

function openForPreparing(vault: Vault, record: FileRecord): PreparedFile {
  const { head } = record.spec;
  const open = (tree: Tree): OpenTree => ({
    root: tree.root,
    code: codeFor(vault, head, tree),
    reader: readerFor(vault, head, tree),
  });
  return {
    id: head.id,
    auditKey: vault.keys.forReading().auditor.auditKey,
    versions: head.versions.map(open),
    annexes: head.annexes.map((annex) => {
      const { name: id, scheme, challenges } = annex;
      return { ...open(annex), id, scheme, challenges, used: usedOf(annex, record) };
    }),
    holderOf: (shard) => accountableHolder(head.placement, vault.layouts, shard)?.name,
  };
}

/** Saves reading the whole file for a table that could not be stored. */
function requireHolders(vault: Vault, { spec }: FileRecord): void {
  const { holders, absent } = spec.head.placement;
  const away = vault
    .peers()
    .filter(({ name, online }) => !online && holders.includes(name) && !absent.includes(name));
  if (away.length) throw waitingFor(away.map(({ name }) => name));
}

async function tag(vault: Vault, session: Session, file: PreparedFile): Promise<void> {
  const { prepareTags } = await import('../../core/audit/bls/prepare.js');
  const { fence, signal } = session;
  const clientOf = (name: string): PeerClient => {
    const peer = vault.peers().find((each) => each.name === name);
    if (!peer?.online) throw new PeerError(name, 'Offline', 'it is not known to be up');
    return peer.client;
  };
  await prepareTags({
    file,
    shelf: shelfIn(session, file),
    tagger: await taggerOf(vault.keys.forWriting()),
    getTags: async (peer, shard) => clientOf(peer).getTags(file.id, shard, { signal }),
    putTags: async (peer, shard, tags) =>
      clientOf(peer).putTags(file.id, shard, tags, { fence, signal }),
    signal,
  });
}

/** Kept, because a tagger takes a second to work out its public key. */
const taggers = new Map<string, Tagger>();

async function taggerOf(key: MasterKey): Promise<Tagger> {
  const { ThreadedTagger } = await import('../../core/audit/bls/threaded-tagger.js');
  if (!taggers.has(key.vaultId)) taggers.set(key.vaultId, new ThreadedTagger(key.derive('bls')));
  return taggers.get(key.vaultId)!;
}
