import { Router } from 'express';
import pLimit from 'p-limit';
import { z } from 'zod';
import { EVIDENCE_FORMAT, sealEvidence, type Evidence } from '../../core/audit/evidence.js';
import { inOrder, parseSigned, type Signed } from '../../core/audit/history.js';
import { latestVersion } from '../../core/file/head.js';
import { gradeOf } from '../../core/file/health.js';
import { byteShares } from '../../core/file/shares.js';
import { formatTrust, INITIAL_TRUST } from '../../core/trust/trust.js';
import { AuditPolicy } from '../../crds/audit-policy.js';
import { holds } from '../../crds/conditions.js';
import { readHistory } from '../../crds/internal/audit-log.js';
import { FileRecord } from '../../crds/internal/file-record.js';
import { formatShape } from '../../crds/redundancy.js';
import { StoragePeer } from '../../crds/storage-peer.js';
import { recordHealth } from '../controllers/upkeep/due.js';
import { whileConnected, type Gateway } from '../gateway/gateway.js';
import { queryOf } from '../gateway/routes/request.js';
import type { Vault } from '../vault/vault.js';

const MAX_SECONDS = 100 * 365 * 86_400;

/** The gateway seals only what it has read itself, so that a reader needs no key and can forge nothing. */
export function evidenceRoutes(gateway: Gateway): Router {
  const { vault, authorize } = gateway;
  // Each request holds the whole history in memory.
  const inTurn = pLimit(1);
  return Router().get('/v1/evidence', async (request, response) => {
    await authorize(request, { verb: 'list', resource: 'storedfiles' });
    const { seconds } = queryOf(request, {
      seconds: z.coerce.number().int().min(0).max(MAX_SECONDS),
    });
    const signal = whileConnected(gateway, response);
    await inTurn(async () => {
      signal.throwIfAborted();
      const evidence = await gather(vault, seconds * 1000);
      response.json(sealEvidence(evidence, vault.keys.forReading().auditor.signer));
    });
  });
}

async function gather(vault: Vault, periodMs: number): Promise<Evidence> {
  const { client } = vault;
  const policies = await client.list(AuditPolicy);
  const all = await client.list(FileRecord);
  const records = all.filter(({ spec }) => latestVersion(spec.head));
  // A statement moves from its peer to the history, so reading in this order misses none.
  const peers = await client.list(StoragePeer);
  const history = await readHistory(client);
  const unlogged = peers.flatMap(({ status }) => status?.trust?.unlogged ?? []).map(parseSigned);
  const proofs = records.flatMap(({ status }) => status?.proof ?? []).map(parseSigned);

  const until = new Date();
  const since = new Date(until.getTime() - periodMs);
  const layout = vault.currentLayout();
  const heads = records.map(({ spec }) => spec.head);
  const shares = layout && byteShares(layout, heads);
  return {
    format: EVIDENCE_FORMAT,
    vaultId: vault.keys.forReading().vaultId,
    since: since.toISOString(),
    until: until.toISOString(),
    epoch: layout?.epoch ?? 0,
    policies: policies.map(({ metadata: { name }, spec: { schemes, period, keepHistory } }) => ({
      name,
      schemes,
      period,
      keepHistory,
    })),
    peers: peers.map((peer) => describePeer(peer, shares?.get(peer.metadata.name)?.share ?? 0)),
    files: records.map((record) => describeFile(record, vault)),
    statements: inOrder([...bearingOn(since, [...history, ...unlogged]), ...proofs]),
  };
}

/** What was signed in the period, and the earlier failures that had not ended by then. */
export function bearingOn(since: Date, history: Signed[]): Signed[] {
  const isEarlier = ({ statement }: Signed): boolean => new Date(statement.time) < since;
  const ended = new Set(
    history
      .filter(isEarlier)
      .flatMap(({ statement }) => (statement.type === 'Repair' ? statement.failure : [])),
  );
  return history.filter(
    (each) =>
      !isEarlier(each) || (each.statement.type === 'Failure' && !ended.has(each.statement.id)),
  );
}

function describePeer(peer: StoragePeer, share: number): Evidence['peers'][number] {
  const { metadata, spec, status } = peer;
  return {
    name: metadata.name,
    zone: spec.zone,
    weight: spec.weight,
    state: stateOf(peer),
    share: Number(share.toFixed(4)),
    trust: status?.trust?.score ?? formatTrust(INITIAL_TRUST),
  };
}

function stateOf(peer: StoragePeer): Evidence['peers'][number]['state'] {
  if (holds(peer, 'Quarantined')) return 'Quarantined';
  if (!holds(peer, 'Ready')) return 'Offline';
  return peer.spec.drain || peer.metadata.deletionTimestamp ? 'Draining' : 'Online';
}

function describeFile(record: FileRecord, vault: Vault): Evidence['files'][number] {
  const { head } = record.spec;
  const { number, root, code, sha256, fileName } = latestVersion(head)!;
  const { troubles, survivableLosses } = recordHealth(record, vault);
  return {
    id: head.id,
    namespace: head.namespace,
    name: head.name,
    fileName,
    version: number,
    size: root.bytes,
    sha256,
    redundancy: formatShape(code),
    policy: head.spec.auditPolicyName,
    health: gradeOf(troubles.size > 0, survivableLosses),
    survivableLosses,
  };
}
