import * as assert from 'uvu/assert';
import { suite } from '../../core/testing/suite.js';
import { StoragePeer } from '../../crds/storage-peer.js';
import { startStore } from '../local/store.js';
import { openPage } from './browser.js';
import { allRepaired, damage } from './incident.js';

const test = suite('the report in Chromium', { timeoutMs: 500_000 });

const NAMES = ['<img src=x onerror="document.title=1">', '=1+1', 'w'.repeat(255)];

test("shows a real store's incident, keeps names as text, and fits screen and paper", async (t) => {
  const store = await startStore(t, { peers: 3 });
  await store.patch(StoragePeer, 'peer-1', { spec: { zone: '</td><script>' } });
  for (const [i, fileName] of NAMES.entries())
    await store.put(`file-${i}`, 'x'.repeat(5000), { redundancy: '2+1', fileName });
  await store.settle();
  const victim = await damage(store, 'file-0', 'peer-2');
  await allRepaired(store, 1);
  const { page, events } = await openPage(
    t,
    (await store.run(['report', '--since', '30d'])).stdout,
  );
  const rows = (section) => page.locator(`#${section} tbody tr`).allInnerTexts();

  assert.match(await page.innerText('#verdict'), 'Every file passed its last audit');
  assert.is(await page.locator('#ring .arc').count(), 3);
  assert.is(await page.locator('#trust .line').count(), 3);
  assert.is(await page.locator('#trust circle').count(), 1);
  const peers = await rows('peers');
  assert.match(peers[0], '</td><script>');
  assert.match(peers[1], /^peer-2[^]*−0\.10/);
  const [incident, ...others] = await rows('incidents');
  assert.match(incident, new RegExp(`peer-2[^]*file-0[^]*${victim.name.slice(0, 8)}[^]*Repaired`));
  assert.equal(others, []);
  (await rows('files')).forEach((row, i) => assert.ok(row.includes(NAMES[i]), row));
  assert.is(await page.locator('img, script').count(), 0);
  assert.equal(events, []);

  const overflow = () => page.evaluate('document.documentElement.scrollWidth - innerWidth');
  assert.is(await overflow(), 0);
  // The width of A4 within its margins.
  await page.setViewportSize({ width: 688, height: 900 });
  await page.emulateMedia({ media: 'print' });
  assert.is(await overflow(), 0);
  const pdf = (await page.pdf({ format: 'A4' })).toString('latin1');
  assert.ok(pdf.match(/\/Type \/Page\b/g).length <= 2);
});

test.run();
