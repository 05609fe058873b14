import { widthOf } from '../../../core/block/stripe.js';
import { hasReason, RingvaultError } from '../../../core/errors.js';
import type { Holder, Layout } from '../../../core/file/layout.js';
import { encodePublicKey } from '../../../core/peer/grant.js';
import { buildTable } from '../../../core/ring/build.js';
import { encodeTable } from '../../../core/ring/encoding.js';
import { parseDuration } from '../../../core/units.js';
import { sameJson } from '../../../crds/client/update.js';
import { conditionOf, holds } from '../../../crds/conditions.js';
import { FileRecord } from '../../../crds/internal/file-record.js';
import { NodeTable, nodeTableName } from '../../../crds/internal/node-table.js';
import { Ring, THE_RING } from '../../../crds/internal/ring.js';
import { shapeOf } from '../../../crds/redundancy.js';
import { validate } from '../../../crds/schema/validate.js';
import { startReconciler, Waiting, type Pass } from '../../runtime/reconciler.js';
import type { WorkQueue } from '../../runtime/work-queue.js';
import type { Context } from '../context.js';
import type { Backlog } from '../upkeep/backlog.js';
import { chooseMembers, type Candidate } from './membership.js';
import { tableCopier, tableOnRing } from './table-copy.js';
import { widthsInUse } from './widths.js';

type RingPass = Pass<Ring>;

/** Changes of records are many, and each pass looks at them all: a second for every thousand. */
function recordsDelayMs({ records }: Context): number {
  return Math.max(1000, records.size);
}

export function startRingController(context: Context, backlog: () => Backlog): WorkQueue {
  const { vault, signal } = context;
  const { rings, peers, tables } = vault.caches;
  const started = Date.now();
  const copyTable = tableCopier(vault);

  const queue = startReconciler(context, {
    cache: rings,
    concurrency: 1,
    steps: () => [
      (pass) => checkKey(context, pass),
      (pass) => restoreTable(context, pass),
      (pass) => followPeers(context, pass, started),
      (pass) => report(context, pass, backlog()),
      (pass) => copyTable(currentTable(context, pass).spec),
      (pass) => dropOldTables(context, pass),
    ],
    removed: () => createRing(context),
  });
  const now = (): void => queue.add(THE_RING.name);
  peers.subscribe(now, signal);
  tables.subscribe(now, signal);
  context.records.subscribe(() => queue.addAfter(THE_RING.name, recordsDelayMs(context)), signal);
  context.files.subscribe((file) => {
    const hasTable =
      !file || vault.currentLayout()?.tables.has(widthOf(shapeOf(file.spec.redundancy)));
    if (!hasTable) now();
  }, signal);
  now();
  return queue;
}

async function createRing({ client }: Context): Promise<void> {
  await client.create(Ring, validate(Ring, { metadata: THE_RING })).catch((error: unknown) => {
    if (!hasReason(error, 'AlreadyExists')) throw error;
  });
}

async function checkKey({ vault, client, intervalMs }: Context, pass: RingPass): Promise<void> {
  pass.again(intervalMs);
  await vault.keys.createIfNew(pass.object);
  const { keyId, auditor } = vault.keys.forWriting();
  pass.status.auditorKey = encodePublicKey(auditor.signer);
  if (pass.object.spec.vaultId && pass.object.spec.keyId !== keyId)
    await changeSpec(client, pass, { keyId });
}

/** A ring that starts over peers with data takes their table, or it would move nearly everything. */
async function restoreTable(context: Context, pass: RingPass): Promise<void> {
  if (pass.object.spec.epoch) return;
  const { vault } = context;
  const foreign = vault.caches.peers
    .list()
    .find((peer) => conditionOf(peer, 'Ready')?.reason === 'MasterKeyWrong');
  if (foreign) {
    throw new RingvaultError(
      'MasterKeyWrong',
      `${foreign.metadata.name} holds data stored with another master key; restore that key`,
    );
  }
  const newest = vault.caches.tables.list().sort((a, b) => b.spec.epoch - a.spec.epoch)[0];
  const table = newest?.spec ?? (await tableOnRing(vault));
  if (table) await advance(context, pass, table);
}

async function followPeers(context: Context, pass: RingPass, started: number): Promise<void> {
  const { vault, client } = context;
  const { epoch } = pass.object.spec;
  const layout = epoch ? await layoutOf(context, epoch) : undefined;
  const present = layout?.members ?? new Map<string, Holder>();
  const { members, manyAway } = chooseMembers(present, candidatesOf(context, present, started), {
    width: Math.max(0, ...widthsInUse(context, present.size)),
    graceMs: parseDuration(vault.settings.peers.awayGrace),
  });
  if (manyAway) {
    pass.note(
      'ManyPeersAway',
      'NotReshuffling',
      `${manyAway.join(', ')} are away at once, so nothing is rebuilt elsewhere; bring them back, or delete those that are gone for good`,
    );
  }
  if (!epoch && !members.length) throw new Waiting('NoPeers', 'no StoragePeer is ready yet');

  const tablesFor = (widths: number[]): Record<string, string> =>
    Object.fromEntries(
      widths
        .filter((width) => width <= members.length)
        .map((width) => [
          width,
          encodeTable(buildTable(members, width, layout?.tables.get(width))),
        ]),
    );
  const widths = widthsInUse(context, members.length);
  if (!layout || !sameJson(members, [...present.values()])) {
    return advance(context, pass, { epoch: epoch + 1, members, tables: tablesFor(widths) });
  }
  const added = tablesFor(widths.filter((width) => !layout.tables.has(width)));
  if (!Object.keys(added).length) return;
  const table = currentTable(context, pass);
  await client.replace(NodeTable, {
    ...table,
    spec: { ...table.spec, tables: { ...table.spec.tables, ...added } },
  });
}

/** Undefined only if the table is lost; the next epoch then starts afresh. */
async function layoutOf({ vault, client }: Context, epoch: number): Promise<Layout | undefined> {
  const layout = vault.layouts(epoch);
  if (layout || !(await client.get(NodeTable, { name: nodeTableName(epoch) }))) return layout;
  throw behind();
}

/** Absence counts from this leader's start at the earliest: our own outage is not a peer's. */
function candidatesOf(
  { vault }: Context,
  present: ReadonlyMap<string, Holder>,
  started: number,
): Candidate[] {
  const awayMs = (since = ''): number => Date.now() - Math.max(started, Date.parse(since) || 0);
  const candidates = new Map<string, Candidate>();
  // A member without a StoragePeer, as after a recovery, is away; unless another has its disk.
  const claimed = new Set(vault.peers().map(({ store }) => store));
  for (const member of [...present.values()].filter(({ store }) => !claimed.has(store)))
    candidates.set(member.name, { ...member, awayMs: awayMs(), leaving: false });
  for (const peer of vault.caches.peers.list()) {
    const { name, deletionTimestamp } = peer.metadata;
    const store = peer.status?.storeId ?? present.get(name)?.store;
    if (!store) continue;
    candidates.set(name, {
      name,
      store,
      weight: peer.spec.weight,
      zone: peer.spec.zone,
      awayMs: holds(peer, 'Ready')
        ? undefined
        : awayMs(conditionOf(peer, 'Ready')?.lastTransitionTime),
      leaving: peer.spec.drain || !!deletionTimestamp || holds(peer, 'Quarantined'),
    });
  }
  return [...candidates.values()];
}

/** The table comes first. If one of that epoch is there, a leader died in between, and it stands. */
async function advance(
  { client, vault, event }: Context,
  pass: RingPass,
  spec: NodeTable['spec'],
): Promise<void> {
  await client
    .create(NodeTable, { metadata: { name: nodeTableName(spec.epoch) }, spec })
    .catch((error: unknown) => {
      if (!hasReason(error, 'AlreadyExists')) throw error;
    });
  const { vaultId, keyId } = vault.keys.forWriting();
  await changeSpec(client, pass, { epoch: spec.epoch, vaultId, keyId });
  event(
    Ring,
    pass.object.metadata,
    'Normal',
    'NewEpoch',
    `epoch ${spec.epoch} has ${spec.members.length} peers`,
  );
}

async function changeSpec(
  client: Context['client'],
  pass: RingPass,
  spec: Partial<Ring['spec']>,
): Promise<void> {
  pass.object = await client.replace(Ring, {
    ...pass.object,
    spec: { ...pass.object.spec, ...spec },
  });
}

function report(context: Context, pass: RingPass, { files, bytes }: Backlog): void {
  const { epoch, pauseMoves, pauseCollection } = pass.object.spec;
  Object.assign(pass.status, { filesToMove: files, bytesToMove: bytes });
  if (files) pass.again(recordsDelayMs(context));
  if (pauseMoves)
    pass.note('MovesPaused', 'Paused', 'only repairs run; see "ringvault ring resume"');
  if (pauseCollection)
    pass.note('CollectionPaused', 'Paused', 'no shard is deleted; see "ringvault ring resume"');
  pass.ready = { status: 'True', reason: 'Serving', message: `the ring is at epoch ${epoch}` };
}

async function dropOldTables({ client, vault, records }: Context, pass: RingPass): Promise<void> {
  const unused = (all: FileRecord[]): NodeTable[] =>
    vault.caches.tables
      .list()
      .filter(
        ({ spec: { epoch } }) =>
          epoch < pass.object.spec.epoch &&
          !all.some(
            ({ spec }) =>
              spec.head.placement.epochs.includes(epoch) ||
              spec.sessions.some((each) => each.epoch <= epoch),
          ),
      );
  if (!unused(records.list()).length) return;
  for (const { metadata } of unused(await client.list(FileRecord)))
    await client.delete(NodeTable, { name: metadata.name });
}

function currentTable({ vault }: Context, pass: RingPass): NodeTable {
  const table = vault.caches.tables.get({ name: nodeTableName(pass.object.spec.epoch) });
  if (table) return table;
  throw behind();
}

function behind(): RingvaultError {
  return new RingvaultError('Conflict', 'the cache does not have the current node table yet');
}
