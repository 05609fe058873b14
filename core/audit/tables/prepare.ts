import { randomBytes } from 'node:crypto';
import { widthOf } from '../../block/stripe.js';
import { hasReason } from '../../errors.js';
import { annexesOf, readAnnex, type PreparedFile, type Shelf } from '../annex.js';
import type { OpenAnnex } from '../scheme.js';
import { forEachStripe, stripeId, stripeIdsOf, stripesOf, withVerified } from '../stripes.js';
import type { Stripe } from '../stripes.js';
import type { TableKind } from './layout.js';
import { Records } from './records.js';
import { isRunningOut } from './supply.js';
import { encodeTable, layoutOf, openTable, spanOf, type Header } from './table.js';

/** Bounds the memory of preparing or opening one table. A larger file has several. */
const MAX_SHARDS = 16_384;
/** Each edit adds a table. Beyond this many part-filled ones, the smaller half become one. */
const MAX_SMALL_TABLES = 8;

export interface TableJob {
  kind: TableKind;
  file: PreparedFile;
  shelf: Shelf;
  /** How many challenges a new or topped-up table should have left, at least. */
  supply: number;
  signal: AbortSignal;
}

interface Surveyed {
  annex: OpenAnnex;
  supply: number;
  /** The ids of its stripes that a kept version has, and their bytes. */
  live: number[];
  liveBytes: number;
  bytes: number;
  shards: number;
}

/**
 * Gives every stripe of the kept versions a table with challenges to spare. It reads only the
 * stripes that have no table, and those whose table is running out.
 */
export async function prepareTables(job: TableJob): Promise<void> {
  const { kind, file, shelf, signal } = job;
  const kept = worthKeeping(await survey(job));
  for (const { annex, supply } of kept) {
    if (isRunningOut(annex) || supply < job.supply) await topUp(job, annex);
  }

  const covered = new Set(kept.flatMap(({ live }) => live));
  let fresh: Stripe[] = [];
  let shards = 0;
  for await (const stripe of stripesOf(file.versions, signal)) {
    if (covered.has(stripeId(stripe))) continue;
    fresh.push(stripe);
    shards += widthOf(stripe.tree.code);
    if (shards < MAX_SHARDS) continue;
    await create(job, fresh);
    [fresh, shards] = [[], 0];
  }
  if (fresh.length) await create(job, fresh);

  const stale = annexesOf(file, kind.scheme).filter((each) => !kept.some((k) => k.annex === each));
  await shelf.drop(stale.map(({ id }) => id));
}

async function survey({ kind, file, signal }: TableJob): Promise<Surveyed[]> {
  const ids = await stripeIdsOf(file.versions, signal);
  const bytesOf = (stripes: Header['stripes']): number =>
    stripes.reduce((sum, { size, width }) => sum + size * width, 0);
  const surveyed: Surveyed[] = [];
  for (const annex of annexesOf(file, kind.scheme)) {
    try {
      const { stripes, supply } = (await openTable(kind, file, annex, signal)).header;
      const live = stripes.filter(({ id, gone }) => !gone && ids.has(id));
      surveyed.push({
        annex,
        supply,
        live: live.map(({ id }) => id),
        liveBytes: bytesOf(live),
        bytes: bytesOf(stripes),
        shards: stripes.reduce((sum, { width }) => sum + width, 0),
      });
    } catch (error) {
      // A table that is lost can be made again.
      if (!hasReason(error, 'Unreadable')) throw error;
    }
  }
  return surveyed;
}

function worthKeeping(tables: Surveyed[]): Surveyed[] {
  const useful = tables.filter(({ liveBytes, bytes }) => 2 * liveBytes >= bytes);
  const small = useful
    .filter(({ shards }) => shards < MAX_SHARDS)
    .sort((a, b) => b.liveBytes - a.liveBytes);
  const merged = small.length < MAX_SMALL_TABLES ? [] : small.slice(MAX_SMALL_TABLES / 2);
  return useful.filter((table) => !merged.includes(table));
}

async function create(job: TableJob, stripes: Stripe[]): Promise<void> {
  const header: Header = {
    seed: randomBytes(32).toString('hex'),
    first: 0,
    supply: job.supply,
    stripes: stripes.map((stripe) => ({
      id: stripeId(stripe),
      size: stripe.entry.shardSize,
      width: widthOf(stripe.tree.code),
      shards: stripe.entry.shards,
    })),
  };
  const annex = { id: randomBytes(16).toString('hex'), challenges: 0 };
  await extend(job, annex, header, stripes, new Uint8Array());
}

/** Adds cycles to a table. Its id and its numbering stay, so its cursor runs on. */
async function topUp(job: TableJob, annex: OpenAnnex): Promise<void> {
  const { kind, file, supply, signal } = job;
  const table = await openTable(kind, file, annex, signal);
  const found = new Map<number, Stripe | undefined>(
    table.header.stripes.filter(({ gone }) => !gone).map(({ id }) => [id, undefined]),
  );
  for await (const stripe of stripesOf(file.versions, signal)) {
    if (found.has(stripeId(stripe))) found.set(stripeId(stripe), stripe);
  }
  const first = Math.min(Math.max(annex.used, table.header.first), annex.challenges);
  const stripes = table.header.stripes.map((each) =>
    found.get(each.id) ? each : { ...each, gone: true as const },
  );
  const unspent = await readAnnex(file, annex, spanOf(table, first, annex.challenges), signal);
  const live = [...found.values()].filter((stripe) => stripe !== undefined);
  await extend(job, annex, { seed: table.header.seed, first, supply, stripes }, live, unspent);
}

async function extend(
  { kind, shelf, signal }: TableJob,
  { id, challenges }: Pick<OpenAnnex, 'id' | 'challenges'>,
  header: Header,
  stripes: Stripe[],
  unspent: Uint8Array,
): Promise<void> {
  const layout = layoutOf(kind, header);
  const { cycleLength } = layout;
  const cycles = Math.max(0, Math.ceil((header.first + header.supply - challenges) / cycleLength));
  const records = await Records.plan(kind, layout, challenges / cycleLength, cycles);
  const places = new Map(header.stripes.map((each, place) => [each.id, place]));
  await forEachStripe(stripes, (stripe) => {
    const columns = Array.from({ length: widthOf(stripe.tree.code) }, (_, column) => column);
    const place = places.get(stripeId(stripe))!;
    return withVerified(stripe, columns, signal, (shards) => records.add(place, shards));
  });
  await shelf.put(
    { id, scheme: kind.scheme, challenges: challenges + cycles * cycleLength },
    encodeTable(header, [unspent, records.bytes]),
  );
}
