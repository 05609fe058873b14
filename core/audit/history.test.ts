import { generateKeyPairSync } from 'node:crypto';
import * as assert from 'uvu/assert';
import { suite } from '../testing/suite.js';
import { inOrder, isAuthentic, parseSigned, signStatement } from './history.js';

const test = suite('history');
const { privateKey, publicKey } = generateKeyPairSync('ed25519');
const proof = {
  type: 'Proof',
  format: 1,
  id: 'a',
  time: '2026-01-02T00:00:00.000Z',
  auditor: 'auditor-0',
  file: { id: 'f', namespace: 'default', name: 'ledger' },
  version: 1,
  root: 'r',
  verdict: 'Failed',
  schemes: ['Merkle'],
  challenges: { Passed: 5, Failed: 1, TimedOut: 0, Offline: 0 },
} as const;

test('a signature survives printing and reordering, and no change', () => {
  const { signature } = signStatement(proof, privateKey);
  const check = (statement, key = publicKey) =>
    isAuthentic(parseSigned(JSON.stringify({ signature, statement }, undefined, 2)), [key]);
  assert.ok(check(Object.fromEntries(Object.entries(proof).reverse())));
  assert.not.ok(check({ ...proof, verdict: 'Passed' }));
  assert.not.ok(check({ ...proof, challenges: { ...proof.challenges, Failed: 0 } }));
  assert.not.ok(check(proof, generateKeyPairSync('ed25519').publicKey));
});

test('refuses other formats, added fields and other text', () => {
  const signed = (change) => ({ statement: { ...proof, ...change }, signature: '' });
  assert.throws(() => parseSigned(signed({ format: 2 })), /format 2.*newer/);
  assert.throws(() => parseSigned(signed({ note: 'fine' })), /not an audit statement/);
  assert.throws(() => parseSigned('{'), /not an audit statement/);
});

test('an event that was logged twice is read once', () => {
  const later = signStatement(proof, privateKey);
  const earlier = signStatement({ ...proof, id: 'b', time: '2026-01-01T00:00:00Z' }, privateKey);
  assert.equal(inOrder([later, earlier, later]), [earlier, later]);
});

test.run();
