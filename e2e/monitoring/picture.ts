// Makes docs/report.png from a real local store, in which a day takes seconds and a peer misbehaves.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { seededBytes } from '../../core/content/testing/bytes.js';
import { until } from '../../core/testing/suite.js';
import { AuditPolicy } from '../../crds/audit-policy.js';
import { StoragePeer } from '../../crds/storage-peer.js';
import { startStore } from '../local/store.js';
import { openPage } from './browser.js';
import { allRepaired, damage } from './incident.js';

const FILES = { 'ledger-2026': 9e6, contracts: 5e6, 'orders-backup': 7e6 };

const cleanUps = [];
const defer = (cleanUp) => cleanUps.unshift(cleanUp);
function tempDir() {
  const dir = mkdtempSync(join(tmpdir(), 'ringvault-'));
  defer(() => rmSync(dir, { recursive: true, force: true }));
  return dir;
}

try {
  const store = await startStore({ defer, tempDir }, { settings: { 'peers.probeInterval': '2s' } });
  const trusted = (peer: string, score: number) =>
    until(
      `${peer} is trusted`,
      async () => (await store.resource(StoragePeer, peer)).status.trust.score >= score,
      600_000,
    );
  for (let n = 1; n <= 6; n++)
    await store.patch(StoragePeer, `peer-${n}`, { spec: { zone: `rack-${Math.ceil(n / 2)}` } });
  await store.settle();
  for (const [name, size] of Object.entries(FILES))
    await store.put(name, seededBytes(size, size), { redundancy: '4+2' });
  await store.patch(AuditPolicy, 'default', { spec: { period: '1s', cycleLength: 2 } });

  await trusted('peer-3', 0.2);
  for (const [i, name] of ['ledger-2026', 'orders-backup'].entries()) {
    await damage(store, name, 'peer-3');
    await allRepaired(store, i + 1);
  }
  await trusted('peer-1', 0.4);

  const { page } = await openPage({ defer, tempDir }, (await store.run(['report'])).stdout);
  const { y } = await page.locator('#files').boundingBox();
  const clip = { x: 0, y: 0, width: page.viewportSize().width, height: y };
  await page.screenshot({ path: 'docs/report.png', fullPage: true, clip });
} finally {
  for (const cleanUp of cleanUps) await cleanUp();
}
