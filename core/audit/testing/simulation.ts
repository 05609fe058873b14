// The real schedule and the real order of a table's chunks, on a simulated clock.
import { seededBytes } from '../../content/testing/bytes.js';
import { challengesPerFile } from '../../trust/levels.js';
import { HASH_TABLES } from '../hash-challenge/scheme.js';
import { Schedule } from '../schedule.js';
import { afterPasses } from '../standing.js';
import { Layout } from '../tables/layout.js';
import { mean } from './detection.js';

const DAY = 86_400_000;
const TICK = DAY / 24;
/** A file of 5 GB on one peer, which makes 4,096 chunks. */
const STRIPES = Array.from({ length: 1024 }, (_, id) => {
  return { id, size: 4_882_816, width: 1, shards: [String(id)] };
});

/** Every visit to one peer's files as [file, day], with the peer's trust held still. */
function* visits(trust, fileCount) {
  const files = Array.from({ length: fileCount }, (_, i) => {
    return { id: String(i), peers: ['peer'], lastChecked: 0 };
  });
  const schedule = new Schedule();
  for (let now = 0; ; now += TICK) {
    for (const file of schedule.due({ files, trustOf: () => trust, period: DAY, now })) {
      file.lastChecked = now;
      // The first days are left out, in which every file is overdue at once.
      if (now > 20 * DAY) yield [Number(file.id), now / DAY];
    }
  }
}

/** How many days pass, from one visit to a file, until each of its next `count` visits. */
function daysUntilVisits(trust, fileCount, count) {
  const days = [];
  for (const [file, day] of visits(trust, fileCount)) {
    if (file === 0 && days.push(day) > count) return days.slice(1).map((each) => each - days[0]);
  }
}

/** The mean days until damage, done just after a visit and at the start of a cycle, is found. */
export function daysToDetect({ trust, files, damaged, runs }) {
  const perVisit = challengesPerFile(trust);
  const layout = new Layout(HASH_TABLES, STRIPES, seededBytes(32));
  const days = daysUntilVisits(trust, files, Math.ceil(layout.cycleLength / perVisit));
  const delays = Array.from({ length: runs }, (_, cycle) => {
    const position = layout.orderOf(cycle).findIndex((chunk) => chunk < damaged);
    return days[Math.floor(position / 16 / perVisit)];
  });
  return mean(delays);
}

/** The days in which one file's table goes through a cycle, and in which the peer earns trust. */
export function daysPerCycle({ trust, files }) {
  const perVisit = challengesPerFile(trust);
  const rounds = 20;
  const table = (daysUntilVisits(trust, files, rounds).at(-1) / rounds) * (256 / perVisit);

  const ends = [];
  let streak = 0;
  for (const [, day] of visits(trust, files)) {
    const after = afterPasses({ trust, streak }, perVisit);
    streak = after.streak;
    if (after.cycles.length && ends.push(day) > 4) return { table, clean: (day - ends[0]) / 4 };
  }
}
