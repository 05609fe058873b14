import { createHash, hkdfSync } from 'node:crypto';
import fc from 'fast-check';
import * as assert from 'uvu/assert';
import { suite } from '../testing/suite.js';
import { MasterKey } from './master-key.js';
import { deriveKey } from './seal.js';

const test = suite('the master key');
const key = MasterKey.generate();

test('derives keys as HKDF does', () => {
  const secret = createHash('sha256').digest();
  assert.equal(
    Buffer.from(deriveKey(secret, 'id')),
    Buffer.from(hkdfSync('sha256', secret, '', 'ringvault/1/id', 32)),
  );
});

test('is read back however it was copied, and a typing error is caught', () => {
  const text = key.format();
  for (const copy of [
    text,
    `\ufeff${text}`,
    text.replaceAll('\n', '\r\n'),
    text.replaceAll('\n', ' '),
    text.toUpperCase(),
  ]) {
    assert.is(MasterKey.parse(copy).format(), text);
  }
  const mistyped = text.slice(0, 30) + (text[30] === 'a' ? 'b' : 'a') + text.slice(31);
  for (const bad of ['', mistyped, text.slice(0, 100)])
    assert.throws(() => MasterKey.parse(bad), /not a whole master key/);
});

test('opens only what it sealed, for that purpose, to the bit', () => {
  const property = fc.property(fc.uint8Array({ maxLength: 64 }), fc.nat(), (plaintext, bit) => {
    const sealed = key.seal('one', plaintext);
    assert.equal(key.unseal('one', sealed), Buffer.from(plaintext));
    assert.is(key.unseal('another', sealed), undefined);
    sealed[(bit >> 3) % sealed.length] ^= 1 << (bit % 8);
    assert.is(key.unseal('one', sealed), undefined);
  });
  fc.assert(property, { seed: 1, numRuns: 200 });
});

test('a rotation keeps names and old file keys, and shuts the old key out of new ones', () => {
  const rotated = MasterKey.parse(key.rotated().format());
  const id = key.fileId('team', 'ledger');
  assert.equal([rotated.fileId('team', 'ledger'), rotated.vaultId], [id, key.vaultId]);

  const before = key.newFileKey(id);
  const after = rotated.rewrap(id, before);
  assert.equal(rotated.unwrap(id, after), key.unwrap(id, before));
  assert.is(rotated.rewrap(id, after), after);
  assert.throws(() => key.unwrap(id, after), /last rotation/);
  assert.throws(() => rotated.unwrap(key.fileId('team', 'other'), after), /does not open/);
});

test.run();
