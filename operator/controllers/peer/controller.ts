import { hasReason, messageOf, RingvaultError } from '../../../core/errors.js';
import { RING_FILE_ID } from '../../../core/file/sealed-documents.js';
import { vaultIdOf } from '../../../core/keys/master-key.js';
import type { PeerClient } from '../../../core/peer/client.js';
import { levelOf } from '../../../core/trust/levels.js';
import { formatTrust, INITIAL_TRUST, parseTrust } from '../../../core/trust/trust.js';
import { holds } from '../../../crds/conditions.js';
import { ANNOTATIONS } from '../../../crds/names.js';
import { clientFor } from '../../../crds/ring-view.js';
import type { StoragePeer } from '../../../crds/storage-peer.js';
import { addFinalizer, startReconciler, Waiting, type Pass } from '../../runtime/reconciler.js';
import type { WorkQueue } from '../../runtime/work-queue.js';
import { headDeadline } from '../../vault/records.js';
import type { Context } from '../context.js';
import { leave } from './leave.js';

type PeerPass = Pass<StoragePeer>;

export function startPeerController(context: Context): WorkQueue {
  const { peers, rings } = context.vault.caches;
  const queue = startReconciler(context, {
    cache: peers,
    concurrency: 64,
    sticky: ['Quarantined'],
    steps: () => [
      addFinalizer(context.client, peers),
      (pass) => judgeTrust(context, pass),
      (pass) => reach(context, pass),
    ],
  });
  peers.subscribe((after, before) => {
    if (after && after.status?.trust?.score !== before?.status?.trust?.score)
      queue.add(after.metadata.name);
  }, context.signal);
  rings.subscribe((after, before) => {
    if (after?.spec.epoch !== before?.spec.epoch)
      for (const { metadata } of peers.list()) queue.add(metadata.name);
  }, context.signal);
  return queue;
}

/** A quarantine lasts until a person ends it, even if trust should recover. */
function judgeTrust({ policies }: Context, pass: PeerPass): void {
  const { status, object } = pass;
  const pardon = object.metadata.annotations?.[ANNOTATIONS.pardon];
  const pardoned = pardon !== undefined && pardon !== status.lastHandledPardon;
  // A peer restored from a backup has the annotation, but nothing to be pardoned for.
  if (pardoned && status.trust)
    pass.events.push(['Normal', 'Pardoned', 'its trust starts again from 0']);
  if (pardoned || !status.trust) {
    status.trust = {
      ...status.trust,
      score: formatTrust(INITIAL_TRUST),
      level: levelOf(INITIAL_TRUST).name,
    };
    status.lastHandledPardon = pardon;
  }
  const threshold = Math.max(
    -1,
    ...policies.list().map(({ spec }) => Number(spec.quarantineThreshold)),
  );
  const already = holds(object, 'Quarantined') && !pardoned;
  if (!already && parseTrust(status.trust.score) > threshold) return;
  const message = `its trust fell to the policy's threshold; once it is mended, set the annotation ${ANNOTATIONS.pardon} to a new value`;
  pass.note('Quarantined', 'Distrusted', message);
  if (!already) pass.events.push(['Warning', 'Quarantined', message]);
}

/** A peer that cannot be reached must still be able to leave. */
async function reach(context: Context, pass: PeerPass): Promise<void> {
  pass.again(context.intervalMs);
  const failure = await probe(context, pass).then(
    () => undefined,
    (error: unknown) => error,
  );
  await leave(context, pass, !failure);
  if (failure && !pass.gone) throw failure;
}

async function probe(context: Context, pass: PeerPass): Promise<void> {
  const { vault } = context;
  const { object, status } = pass;
  const { remote } = object.spec.backend;
  const suspended = object.spec.suspend && status.url ? { url: status.url } : undefined;
  const workload: { url: string; waiting?: string } =
    remote ?? suspended ?? (await context.workloads().ensurePeer(object));
  status.url = workload.url;

  const client = clientFor(object, workload.url, undefined, vault.access);
  const signal = headDeadline(vault);
  const info = await client.info({ signal }).catch((error: unknown) => {
    pass.again(1000);
    if (workload.waiting && !status.storeId) throw new Waiting('Starting', workload.waiting);
    const reason = hasReason(error, 'Refused', 'BackendUnavailable') ? error.reason : 'Offline';
    const cause = signal.aborted ? `${workload.url} did not answer in time` : messageOf(error);
    throw new RingvaultError(reason, workload.waiting ?? cause);
  });
  refuseDuplicate(context, pass, info.store);
  if (info.store !== status.storeId) await admit(context, pass, client, info.store);
  if (info.full)
    pass.note('Full', 'NoSpace', 'it takes no more shards; grow it, add peers or purge files');
  pass.ready = { status: 'True', reason: 'Online', message: 'its agent and its storage answer' };
}

/** Two peers on one disk would each count as a copy. The one in the ring, or else the older, stays. */
function refuseDuplicate({ vault }: Context, pass: PeerPass, store: string): void {
  const { name } = pass.object.metadata;
  const seniority = ({ metadata, status }: StoragePeer): string => {
    const isMember = vault.currentLayout()?.members.get(metadata.name)?.store === store;
    return [
      +!isMember,
      +(status?.storeId !== store),
      metadata.creationTimestamp,
      metadata.name,
    ].join();
  };
  const senior = vault.caches.peers
    .list()
    .find(
      (other) =>
        other.metadata.name !== name &&
        other.status?.storeId === store &&
        seniority(other) < seniority(pass.object),
    );
  if (!senior) return;
  pass.status.storeId = undefined;
  throw new RingvaultError(
    'DuplicateStore',
    `it has the same disk or bucket as ${senior.metadata.name}; give it one of its own, or another prefix`,
  );
}

async function admit(
  { vault }: Context,
  pass: PeerPass,
  client: PeerClient,
  store: string,
): Promise<void> {
  const table = await client.getHead(RING_FILE_ID, { signal: headDeadline(vault) });
  if (table && vaultIdOf(table.bytes) !== vault.keys.forReading().vaultId) {
    throw new RingvaultError(
      'MasterKeyWrong',
      'it holds data stored with another master key; restore that key, or give the peer an empty disk',
    );
  }
  if (pass.status.storeId) {
    pass.events.push([
      'Warning',
      'StoreReplaced',
      'it came back with an empty or different disk, which will be refilled',
    ]);
  }
  pass.status.storeId = store;
}
