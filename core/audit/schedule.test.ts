import * as assert from 'uvu/assert';
import { suite } from '../testing/suite.js';
import { LEVELS, filesPerPeriod } from '../trust/levels.js';
import { Schedule, deadlineOf } from './schedule.js';

const test = suite('schedule');
const period = 1000;

function filesOn(peers: string[], count: number) {
  return Array.from({ length: count }, (_, i) => ({ id: `${peers}/${i}`, peers, lastChecked: 0 }));
}

/** The visits of `periods` periods, in steps of a hundredth. */
function run(files, trustOf, periods: number, { restarts = false } = {}) {
  const visits = [];
  let schedule = new Schedule();
  for (let now = 10; now <= periods * period; now += 10) {
    if (restarts) schedule = new Schedule();
    for (const file of schedule.due({ files, trustOf, period, now })) {
      visits.push({ id: file.id, now, late: now - deadlineOf(file, { trustOf, period }) });
      file.lastChecked = now;
    }
  }
  return visits;
}

test('every level gets its share in each period, evenly spread', () => {
  for (const level of LEVELS) {
    const trust = level.above + 0.05;
    const visits = run(filesOn(['a'], 50), () => trust, 4);
    const share = filesPerPeriod(trust, 50);
    for (let start = 0; start < 3 * period; start += period) {
      const within = visits.filter(({ now }) => now > start + 10 && now <= start + period + 10);
      assert.ok(Math.abs(within.length - share) <= 1, `${level.name}: ${within.length}`);
    }
    assert.ok(visits.length >= 4 * share - 1, level.name);
    assert.is(new Set(visits.map(({ now }) => now)).size, visits.length, 'no bursts');
  }
});

test('takes the longest unchecked first, so no file is passed over', () => {
  const visits = run(filesOn(['a', 'b'], 40), () => 0, 11);
  assert.is(new Set(visits.slice(0, 40).map(({ id }) => id)).size, 40);
  assert.equal(visits[40].id, visits[0].id);
  assert.ok(visits.every(({ late }) => late <= 10));
});

test("a distrusted peer's files are visited more often than the others", () => {
  const files = [...filesOn(['good'], 100), ...filesOn(['bad'], 100)];
  const visits = run(files, (peer) => (peer === 'bad' ? -0.95 : 0.95), 2);
  const count = (peer) => visits.filter(({ id }) => id.startsWith(peer)).length;
  assert.ok(Math.abs(count('good') - 30) <= 1, `${count('good')}`);
  assert.is(count('bad'), 100);
});

test('restarts do not hold the schedule back', () => {
  assert.is(run(filesOn(['a'], 50), () => 0, 3, { restarts: true }).length, 30);
});

test('files taken over from another auditor are visited as soon as they are late', () => {
  const schedule = new Schedule();
  const state = { trustOf: () => 0, period, now: 9000 };
  const own = filesOn(['a'], 10).map((file) => ({ ...file, lastChecked: 9000 }));
  assert.equal(schedule.due({ ...state, files: own }), []);
  const inherited = filesOn(['a', 'b'], 10);
  assert.equal(schedule.due({ ...state, files: [...own, ...inherited] }), inherited);
});

test.run();
