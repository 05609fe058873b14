// Working out the node table for 10 and for 100 peers, at width 6.
import { buildTable } from '../../../core/ring/build.js';
import { equalMembers } from '../../../core/ring/testing/members.js';
import { medianMs } from '../meter.js';
import { growth, round } from '../report.js';

const WIDTH = 6;
const RUNS = 7;

export async function measure(): Promise<void> {
  const rows = {};
  for (const peers of [10, 100]) {
    const before = buildTable(equalMembers(peers - 1), WIDTH);
    rows[peers] = {
      'first table': round(await medianMs(RUNS, () => buildTable(equalMembers(peers), WIDTH))),
      join: round(await medianMs(RUNS, () => buildTable(equalMembers(peers), WIDTH, before))),
    };
  }
  console.log('Milliseconds, by the number of peers');
  console.table(rows);
  for (const step of Object.keys(rows[10]))
    growth(`${step}, for each peer`, rows[10][step] / 10, rows[100][step] / 100);
}
