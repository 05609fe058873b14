import fc from 'fast-check';
import * as assert from 'uvu/assert';
import { suite } from '../testing/suite.js';
import { liveVersions } from './head.js';
import { newestHead } from './newest-head.js';
import {
  addVersion,
  deleteVersions,
  dropExpired,
  nextExpiry,
  undeleteVersions,
} from './versions.js';

const test = suite('heads and their versions');

function headWith(names, { revision = 1, origin = 'a', keepVersions = 3 } = {}) {
  const placement = { epochs: [7], holders: [], absent: [] };
  const head = {
    revision,
    origins: [origin],
    spec: { keepVersions },
    versions: [],
    annexes: [],
    placement,
  };
  for (const fileName of names) addVersion(head, { fileName });
  return head;
}
const live = (head) =>
  liveVersions(head)
    .map(({ number, fileName }) => `${number}${fileName}`)
    .join();

test('only the newest versions are kept', () => {
  assert.is(live(headWith([...'abcde'])), '3c,4d,5e');
});

test('a name that is used again starts at 1, and the deleted file can still come back', () => {
  const head = headWith([...'ab']);
  deleteVersions(head, 1000, 0);
  addVersion(head, { fileName: 'c' });
  assert.equal([live(head), nextExpiry(head)], ['1c', 1000]);
  dropExpired(head, 999);

  const purged = structuredClone(head);
  dropExpired(purged, 1000);
  assert.throws(() => undeleteVersions(purged), /purged/);
  undeleteVersions(head);
  assert.is(live(head), '1c,2a,3b');
});

test('whatever is done, live versions are numbered upwards', () => {
  const steps = {
    put: (head) => addVersion(head, {}),
    remove: (head, now) => deleteVersions(head, 5, now),
    expire: (head, now) => dropExpired(head, now),
    undelete: (head) => head.versions.some(({ deleted }) => deleted) && undeleteVersions(head),
  };
  const property = fc.property(
    fc.array(fc.constantFrom(...Object.keys(steps)), { maxLength: 40 }),
    (names) => {
      const head = headWith([]);
      return names.every((name, now) => {
        steps[name](head, now);
        return liveVersions(head).every(({ number }, i, all) => !i || number > all[i - 1].number);
      });
    },
  );
  fc.assert(property, { seed: 1, numRuns: 300 });
});

test('the newest head wins, and one from a peer has its shards looked for', () => {
  const [old, ours, newer] = [1, 2, 3].map((revision) => headWith([`r${revision}`], { revision }));
  assert.is(newestHead(ours, [old, structuredClone(ours)]), ours);
  const adopted = newestHead(ours, [old, newer]);
  assert.equal([live(adopted), adopted.revision, adopted.placement.epochs], ['1r3', 3, [0]]);
});

test('a file begun again in ignorance of the old one erases nothing, and takes it in once', () => {
  const unknown = headWith([...'ab'], { revision: 5 });
  const merged = newestHead(headWith(['c'], { revision: 9, origin: 'b' }), [unknown]);
  assert.is(live(merged), '1a,2b,3c');
  assert.is(newestHead(merged, [unknown]), merged);
});

test.run();
