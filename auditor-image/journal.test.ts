import * as assert from 'uvu/assert';
import { ResourceFolder } from '../cli/local/resource-folder.js';
import { suite } from '../core/testing/suite.js';
import { AuditLog } from '../crds/internal/audit-log.js';
import { LABELS } from '../crds/names.js';
import { Journal, MAX_PAGES } from './journal.js';

const test = suite('journal');
const DAY = 86_400_000;

async function open({ tempDir }) {
  const client = await ResourceFolder.open(tempDir());
  const journal = new Journal({ client, policyName: 'p', identity: 'a', keep: () => 90 * DAY });
  const addPage = (name, age, policy = 'p') =>
    client.create(AuditLog, {
      metadata: { name, labels: { [LABELS.auditPolicy]: policy } },
      spec: { auditor: 'b', endTime: new Date(Date.now() - age).toISOString(), statements: [name] },
    });
  const pages = async () => (await client.list(AuditLog)).map(({ spec }) => spec.statements);
  return { client, journal, addPage, pages };
}

test('fills a page, then opens another; also when its page has been deleted', async (t) => {
  const { client, journal, pages } = await open(t);
  for (const mark of 'abc') await journal.append([mark.repeat(50_000)]);
  assert.equal((await pages()).map(({ length }) => length).sort(), [1, 2]);
  for (const { metadata } of await client.list(AuditLog)) await client.delete(AuditLog, metadata);
  await journal.append(['d']);
  assert.equal(await pages(), [['d']]);
});

test("drops its policy's expired pages, and no others", async (t) => {
  const { journal, addPage, pages } = await open(t);
  await addPage('expired', 91 * DAY);
  await addPage('kept', 89 * DAY);
  await addPage('foreign', 91 * DAY, 'q');
  await journal.append(['new']);
  assert.equal((await pages()).flat().sort(), ['foreign', 'kept', 'new']);
});

test('drops the oldest page when there are too many', async (t) => {
  const { journal, addPage, pages } = await open(t);
  await Promise.all(Array.from({ length: MAX_PAGES }, (_, i) => addPage(`page-${i}`, i * 60_000)));
  await journal.append(['new']);
  const kept = (await pages()).flat();
  assert.is(kept.length, MAX_PAGES);
  assert.not.ok(kept.includes(`page-${MAX_PAGES - 1}`));
});

test.run();
