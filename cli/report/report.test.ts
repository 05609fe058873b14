import * as assert from 'uvu/assert';
import { sealEvidence } from '../../core/audit/evidence.js';
import { signingKeyFromSeed } from '../../core/keys/signing.js';
import { encodePublicKey } from '../../core/peer/grant.js';
import { suite } from '../../core/testing/suite.js';
import { bearingOn } from '../../operator/audit/evidence.js';
import { toCsv } from './csv.js';
import { toHtml } from './page.js';
import { reportOn } from './report.js';
import {
  day,
  failure,
  KEY,
  proof,
  repair,
  sampleEvidence,
  sampleReport,
} from './testing/sample.js';
import { verifyReport } from './verify.js';

const test = suite('reports');

function refuses(report: object, reason: string, message = /./) {
  assert.throws(
    () => verifyReport(report, KEY),
    (error) => error.reason === reason && message.test(error.message),
  );
}

function pathsIn(value: unknown, path = []) {
  if (typeof value !== 'object') return [path];
  return Object.entries(value).flatMap(([key, member]) => pathsIn(member, [...path, key]));
}

test('adds up each peer, and pairs an incident with its repair', () => {
  const { summary, peers, incidents } = sampleReport();
  assert.equal(summary, {
    ...{ verdict: 'Intact', files: 2, bytes: 2000, provenFiles: 2, survivableLosses: 1 },
    checks: { Passed: 305, Failed: 1, TimedOut: 0, Offline: 2 },
    ...{ incidents: 1, openIncidents: 0, rejectedStatements: 0 },
  });
  assert.equal(
    peers.map(({ name, state, checks, incidents }) => [name, state, checks.Passed, incidents]),
    [
      ['constructor', 'Removed', 0, 0],
      ['peer-2', 'Online', 305, 1],
      ['peer-10', 'Online', 0, 0],
    ],
  );
  assert.equal(peers[1].trustHistory, [
    { time: day(10), trust: 0 },
    { time: day(11), trust: 0.1 },
    { time: day(13), trust: 0 },
  ]);
  assert.equal([incidents[0].outcome, incidents[0].repairTime], ['Repaired', day(14)]);
});

test('calls a store intact only if every file has a current proof', () => {
  const withProof = (time, fields?) => (e) =>
    e.statements.splice(-1, 1, proof('notes', time, fields));
  for (const [verdict, change] of [
    ['Unproven', (e) => e.statements.pop()],
    ['Unproven', withProof(day(9))],
    ['Unproven', withProof(day(19), { verdict: 'Offline' })],
    ['Unproven', (e) => e.files[1].version++],
    ['Degraded', (e) => e.statements.push(failure('open', day(19)))],
    ['Degraded', (e) => (e.files[0].health = 'Critical')],
    ['Unreadable', (e) => (e.files[0].health = 'Unreadable')],
    ['Empty', (e) => Object.assign(e, { files: [], peers: [], statements: [] })],
  ]) {
    const report = sampleReport(change);
    assert.is(report.summary.verdict, verdict, `${change}`);
    assert.not.match(toHtml(verifyReport(report, KEY)), /NaN|undefined|Infinity/);
  }
});

test('takes in an earlier failure only if it had not ended', () => {
  const history = [
    ...[failure('ended', day(1)), repair('ended', day(2))],
    ...[failure('open', day(3)), failure('late', day(4)), repair('late', day(11))],
  ];
  assert.equal(
    bearingOn(new Date(day(10)), history).map(({ statement }) => statement.id),
    ['open', 'late', 'late-repair'],
  );
});

test('verifies whatever the order of its keys', () => {
  const reversed = (_, value) =>
    value?.constructor === Object ? Object.fromEntries(Object.entries(value).reverse()) : value;
  const report = JSON.parse(JSON.stringify(sampleReport(), reversed));
  assert.is(verifyReport(report, KEY).summary.verdict, 'Intact');
});

test('notices a change to any one value, and its removal', () => {
  const original = sampleReport();
  const paths = pathsIn(original);
  assert.ok(paths.length > 200);
  for (const path of paths) {
    const report = structuredClone(original);
    const [parent, key] = [path.slice(0, -1).reduce((at, step) => at[step], report), path.at(-1)];
    const reason = key === 'auditorKey' ? 'WrongKey' : 'Damaged';
    const value = parent[key];
    parent[key] = typeof value === 'boolean' ? !value : value + 1;
    refuses(report, reason);
    // Checking the signatures takes most of the time, and the seal goes by every byte anyway.
    if (path[0] === 'evidence') continue;
    delete parent[key];
    refuses(report, reason);
  }
});

test('says what was altered', () => {
  const report = sampleReport((e) => e.statements.push(failure('open', day(19))));
  const summary = { ...report.summary, verdict: 'Intact' };
  refuses({ ...report, summary }, 'Damaged', /summary.verdict is "Intact", but .* "Degraded"/);
  refuses({ ...report, approvedBy: 'x' }, 'Damaged', /approvedBy/);
  report.evidence.statements[5].statement.verdict = 'Failed';
  refuses(report, 'Damaged', /did not sign evidence.statements.5/);
});

test('notices an incident that was dropped, though all else was made to fit', () => {
  const { evidence, seal } = sampleReport();
  evidence.statements.splice(2, 2);
  const forged = reportOn({ evidence, seal }, KEY);
  assert.is(forged.summary.incidents, 0);
  refuses(forged, 'Damaged', /does not match its seal/);
});

test("goes by the reader's key, and not by the report's", () => {
  const other = signingKeyFromSeed(new Uint8Array(32).fill(2));
  const sealed = sealEvidence({ ...sampleEvidence(), statements: [] }, other);
  const forged = reportOn(sealed, encodePublicKey(other));
  refuses(forged, 'WrongKey');
  refuses({ ...forged, auditorKey: KEY }, 'Damaged', /seal/);
});

test('leaves out a statement that was altered in the store, and says so', () => {
  const report = sampleReport(
    (e) => (e.statements[1].statement.peers['peer-2'].Merkle.Passed = 9e6),
  );
  assert.is(report.summary.checks.Passed, 5);
  assert.match(toHtml(report), 'The audit history was altered');
  refuses(report, 'Damaged', /did not sign 1 of the statements/);
});

test('keeps names as text in CSV, and numbers as numbers', () => {
  for (const [name, cell] of [
    ['=1+1', "'=1+1"],
    [' @SUM(A1)', "' @SUM(A1)"],
    ['-2', "'-2"],
    ['+a,"b"', `"'+a,""b"""`],
    ['a;=1', '"a;=1"'],
  ]) {
    const csv = toCsv(sampleReport((e) => (e.files[0].fileName = name)));
    assert.ok(csv.includes(`,default,ledger,${cell},Healthy,Passed,true,1,1000,`), csv);
  }
  assert.match(toCsv(sampleReport((e) => (e.peers[0].trust = '-0.1'))), ',0,-0.1,');
});

test('keeps names as text in HTML', () => {
  const name = `"'><script>&`;
  const html = toHtml(
    sampleReport((e) => {
      e.peers[0].name = e.peers[0].zone = e.files[0].fileName = name;
    }),
  );
  assert.not.match(html, '<script');
  assert.match(html, '&#34;&#39;&#62;&#60;script&#62;&#38;');
});

test.run();
