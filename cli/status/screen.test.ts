import * as assert from 'uvu/assert';
import { suite } from '../../core/testing/suite.js';
import { describeStatus } from './screen.js';

const test = suite('the status screen');

const time = '2026-01-10T00:00:00Z';
const now = Date.parse(time) + 5000;
const DAY_MS = 86_400_000;
const condition = (type, reason, status = 'True') => ({ type, status, reason, message: 'why' });
const READY = condition('Ready', 'Fine');

function peer(name, conditions = [READY], score = '0.1') {
  const trust = { score, level: 'LowTrust', lastPassTime: time };
  return { metadata: { name }, spec: { weight: 1 }, status: { conditions, trust } };
}

function file(name, survivableLosses = 2, ...conditions) {
  const audit = { result: 'Passed', time };
  return {
    metadata: { name, namespace: 'default', creationTimestamp: time },
    spec: { auditPolicyName: 'default' },
    status: { size: 2048, survivableLosses, audit, conditions: [READY, ...conditions] },
  };
}

function screen(changes = {}, options = {}) {
  const spec = { schemes: ['Merkle'], period: '24h', auditors: { replicas: 2 } };
  const policy = { metadata: { name: 'default' }, spec, status: { replicas: 2 } };
  const ring = { epoch: 3, conditions: [READY] };
  const status = { peers: [peer('a')], files: [file('ledger')], policies: [policy], ring };
  return describeStatus({ ...status, ...changes }, { now, ...options });
}

test('shows a healthy store', () => {
  assert.fixture(
    screen(),
    `HEALTHY. Every file can survive the loss of 2 peers.
Files   1 healthy (2.0 KiB), in all namespaces
Ring    1 of 1 peer online, epoch 3, nothing to move or repair
Audits  default: Merkle, period 24h, 2 of 2 auditors, last 5s ago

PEER   STATE    ZONE   WEIGHT   TRUST   LEVEL      LAST PASS
a      Online   -      1        0.1     LowTrust   5s ago

FILE             HEALTH    SIZE      CAN LOSE   LAST AUDIT
default/ledger   Healthy   2.0 KiB   2          Passed, 5s ago`,
  );
});

test('leads with the worst that is true', () => {
  const degraded = (losses) => ({ files: [file('x', losses, condition('Degraded', 'Offline'))] });
  assert.match(screen(degraded(1)), /^DEGRADED: 1 file. .* loss of 1 peer/);
  assert.match(screen(degraded(0)), /^CRITICAL/);
  assert.match(screen(degraded(-1)), /^UNREADABLE/);
  assert.match(screen({ files: [file('x', 0)] }), /^HEALTHY.*no redundancy/);
  assert.match(screen({ ring: {} }), /^ATTENTION[^]*the operator has not started/);
  assert.match(screen({ files: [] }, { namespace: 'x' }), /No files[^]*in namespace x/);
  assert.ok(screen({}, { colour: true }).startsWith('\x1b[1;32mHEALTHY'));
});

test('does not take silence for health', () => {
  const later = (days, namespace?) => screen({}, { now: now + days * DAY_MS, namespace });
  assert.match(later(3), /^ATTENTION[^]*no audit for 3d/);
  assert.match(later(3, 'default'), /^HEALTHY/);
  assert.match(later(9, 'default'), /^ATTENTION/);
});

test('fits a large store on one screen, with the culprit first', () => {
  const many = (length, make) => Array.from({ length }, (_, i) => make(`n-${i}`));
  const away = peer('away', [{ ...condition('Ready', 'Offline', 'False'), message: '\x1b[2J' }]);
  const text = screen({
    peers: [...many(200, peer), peer('liar', [READY], '-0.3'), away],
    files: [
      ...many(500, file),
      ...many(50, (n) => file(`bad-${n}`, 1, condition('Degraded', 'Offline'))),
    ],
  });
  assert.ok(text.split('\n').length <= 24, text);
  assert.match(text, /LAST PASS\naway +Offline.*\nliar /);
  assert.match(text, /LAST AUDIT\ndefault\/bad-/);
  assert.match(text, /! away: Offline/);
  assert.not.ok(text.includes('\x1b'));
});

test.run();
