import { stripeHash } from '../../block/stripe.js';
import { annexesOf, readAnnex } from '../annex.js';
import { Recent } from '../recent.js';
import { askOne, shardsOf } from '../scheme.js';
import type { AuditedFile, Challenge, Visit } from '../scheme.js';
import { stripeIdsOf } from '../stripes.js';
import type { TableKind } from './layout.js';
import { DIGEST_SIZE, askRanges, byHolder, digestsIn } from './ranges.js';
import { openTable, spanOf, type Table } from './table.js';

interface LiveTable extends Table {
  /** For each stripe, whether a kept version has it. Peers may have dropped the others. */
  live: boolean[];
}

const KEPT_CHUNKS = 256 * 1024;
const tables = new Recent<LiveTable>(KEPT_CHUNKS, ({ layout }) => layout.chunks + 64);

/**
 * Spends the most challenges that any peer is due, from each of the file's tables, and splits them
 * by peer. A challenge is reserved before it is revealed, so a crash can waste it but not reuse it.
 */
export async function spendChallenges(
  kind: TableKind,
  { file, challenges }: Visit,
  signal: AbortSignal,
): Promise<Challenge[]> {
  const count = Math.max(0, ...challenges.values());
  const roots = file.versions.map(({ root }) => stripeHash(root)).join();
  const drawn: Challenge[] = [];
  let kept: Set<number> | undefined;
  for (const annex of annexesOf(file, kind.scheme)) {
    if (count === 0 || annex.used >= annex.challenges) continue;
    const table = await tables.load(`${stripeHash(annex.root)}/${roots}`, async () => {
      const opened = await openTable(kind, file, annex, signal);
      const ids = (kept ??= await stripeIdsOf(file.versions, signal));
      return { ...opened, live: opened.header.stripes.map(({ id, gone }) => !gone && ids.has(id)) };
    });
    if (!table.live.includes(true)) continue;

    const cursor = await file.reserve(annex.id, count);
    const end = Math.min(cursor + count, annex.challenges);
    for (let number = Math.max(cursor, table.header.first); number < end; number++) {
      const record = await readAnnex(file, annex, spanOf(table, number, number + 1), signal);
      drawn.push(...split(kind, file, table, number, record));
    }
  }
  return drawn;
}

function split(
  { scheme }: TableKind,
  file: AuditedFile,
  { layout, live }: LiveTable,
  number: number,
  record: Buffer,
): Challenge[] {
  const question = { scheme, file: file.id, salt: layout.saltOf(number) };
  const parts = layout
    .groupsOf(number, layout.orderOf(Math.floor(number / layout.cycleLength)))
    .filter(({ unit }) => live[unit.stripe])
    .flatMap(({ unit, ranges, offset }) =>
      unit.shards.map((shard, i) => {
        const start = offset + i * DIGEST_SIZE;
        return { shard, ranges, expected: record.subarray(start, start + DIGEST_SIZE) };
      }),
    );
  return [...byHolder(parts, (shard) => file.holderOf(shard))].map(([peer, own]) =>
    askOne(askRanges(question, peer, own), (answer) => {
      const given = digestsIn(own, answer);
      const wrong = own.filter(({ expected }, i) => !given[i] || !expected.equals(given[i]));
      return { findings: [{ peer, file: file.id, damaged: shardsOf(wrong) }], next: [] };
    }),
  );
}
