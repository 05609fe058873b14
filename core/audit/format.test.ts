// Tables and tags outlive releases. These follow docs/formats/audit.md, not the code.
import { createCipheriv, createHmac, hash } from 'node:crypto';
import { blake2b } from '@noble/hashes/blake2.js';
import * as assert from 'uvu/assert';
import { multiply } from '../block/field.js';
import { seededBytes } from '../content/testing/bytes.js';
import { suite } from '../testing/suite.js';
import { decodePublicKey } from './bls/public-key.js';
import { saltedHash } from './hash-challenge/salted-hash.js';
import { HASH_TABLES } from './hash-challenge/scheme.js';
import { fingerprint } from './parity-token/fingerprint.js';
import { Layout } from './tables/layout.js';
import { tagger } from './testing/store.js';

const test = suite('audit formats');
const salt = seededBytes(32, 'salt');
const ranges = [seededBytes(40, 1), seededBytes(32, 2)];

function digestBy(digester) {
  const digest = digester(salt)();
  for (const range of ranges) digest.update(range);
  return [...digest.finish()];
}

test('the salted hash', () => {
  assert.equal(digestBy(saltedHash), [...blake2b(Buffer.concat([salt, ...ranges])).slice(0, 16)]);
});

test('the fingerprint', () => {
  const rows = Buffer.concat([ranges[0], Buffer.alloc(8), ranges[1]]);
  let sum = Array(16).fill(0);
  for (let at = 0; at < rows.length; at += 16) {
    const product = Array(31).fill(0);
    for (let i = 0; i < 16; i++) {
      for (let j = 0; j < 16; j++) product[i + j] ^= multiply(sum[i] ^ rows[at + i], salt[j]);
    }
    for (let i = 30; i >= 16; i--) {
      product[i - 13] ^= product[i];
      product[i - 15] ^= product[i];
      product[i - 16] ^= multiply(product[i], 6);
    }
    sum = product.slice(0, 16);
  }
  assert.equal(digestBy(fingerprint), sum);
});

test("a table's chunks, order, salts and records", () => {
  const stripes = [{ id: 0, size: 1_000_000, width: 2, shards: ['a', 'b'] }];
  const layout = new Layout(HASH_TABLES, stripes, salt);
  assert.equal([layout.chunkSize, layout.chunks, layout.recordSize], [496, 4034, 32]);

  const derive = (text) => createHmac('sha256', salt).update(text).digest();
  const stream = createCipheriv('aes-256-ctr', derive('order/3'), Buffer.alloc(16));
  const order = [];
  for (let i = 0; i < 4034; i++) {
    const j = stream.update(Buffer.alloc(6)).readUIntBE(0, 6) % (i + 1);
    order[i] = order[j];
    order[j] = i;
  }
  assert.equal([...layout.orderOf(3)], order);
  assert.equal(layout.saltOf(7), derive('salt/7'));
  const [first, second] = layout.groupsOf(3 * 253 + 1, layout.orderOf(3));
  assert.equal([first.offset, second.offset], [0, 16]);
  assert.is(first.ranges[0][0], (order[16] % 2017) * 496);
});

test('BLS keys and tags stay as they are, and an unknown key format is refused', async () => {
  const key = await tagger.publicKey(4);
  const tags = await tagger.tag('f'.repeat(32), 'a'.repeat(64), seededBytes(1000));
  assert.is(
    hash('sha256', Buffer.concat([key, tags])),
    '00a0a4ffc53fa869b4c10ef44470753c2c9369874ca04a1439e2fbaee8ae0a73',
  );
  assert.throws(() => decodePublicKey(Buffer.from(key).fill(2, 0, 1)), /format 2/);
});

test.run();
