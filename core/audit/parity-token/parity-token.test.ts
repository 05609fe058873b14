import fc from 'fast-check';
import * as assert from 'uvu/assert';
import { addMultiple } from '../../block/field.js';
import { seededBytes } from '../../content/testing/bytes.js';
import { shardInMemory } from '../../shard/format.js';
import { suite } from '../../testing/suite.js';
import { prove } from '../prove.js';
import { TestFile, audit, damageIn, flipBit, guiltyIn, honestly } from '../testing/store.js';
import { fingerprint } from './fingerprint.js';
import { parityNotice } from './scheme.js';

const test = suite('ParityToken');
const PLAIN = { dataShards: 3, parityShards: 2 };
const BLINDED = { ...PLAIN, blindingKey: seededBytes(32, 'blinding') };

function tokenOf(alpha, bytes) {
  const digest = fingerprint(alpha)();
  digest.update(bytes);
  return digest.finish();
}

test('the rows make a field', () => {
  // If x^(2^128) = x, the modulus has distinct factors whose degrees divide 16. If also
  // x^(2^64) ≠ x, one of them has degree 16.
  const x = Buffer.alloc(16).fill(1, 1, 2);
  const squares = [x];
  while (squares.length <= 128) squares.push(tokenOf(squares.at(-1), squares.at(-1)));
  assert.ok(x.equals(squares[128]));
  assert.not.ok(x.equals(squares[64]));
});

test("a token is linear over the code's field", () => {
  const of = (length) => fc.uint8Array({ minLength: length, maxLength: length });
  const linear = fc.property(of(32), of(75), of(75), fc.nat(255), (alpha, a, b, factor) => {
    const expected = tokenOf(alpha, a);
    addMultiple(expected, factor, tokenOf(alpha, b));
    addMultiple(a, factor, b);
    return expected.equals(tokenOf(alpha, a));
  });
  fc.assert(linear, { seed: 1 });
});

test('the same change to two rows never cancels, as it would once in 256 with one-byte tokens', () => {
  const change = Buffer.alloc(16 * 256);
  change[0] = change[16 * 255] = 1;
  for (let seed = 0; seed < 2000; seed++) {
    assert.ok(tokenOf(seededBytes(16, seed), change).some(Boolean));
  }
});

for (const [name, code] of Object.entries({ plain: PLAIN, blinded: BLINDED })) {
  test(`without tokens, ${name} codewords pass as they are, and a liar is named`, async () => {
    const file = await TestFile.of(undefined, code, 5000);
    const schemes = new Set();
    const answer = (request) => (schemes.add(request.scheme), honestly(file)(request));
    const findings = await audit('ParityToken', file, 2, answer);
    assert.equal([findings.length, guiltyIn(findings), [...schemes]], [10, [], ['ParityToken']]);

    const { name } = (await file.shards()).find(({ column, rank }) => column === 4 && rank === 0);
    flipBit(file, 'peer-4', name);
    assert.equal(damageIn(await audit('ParityToken', file, 1)), [`peer-4/${name}`]);
  });
}

test('all peers answering with zeros fool the bare codeword check, but not blinding or tokens', async () => {
  const guilty = async (prepared, code) => {
    const file = await TestFile.of(prepared, code, 400);
    const zeros = ({ peer, scheme, body }) =>
      prove(scheme, body, async (_, name) =>
        shardInMemory(new Uint8Array(file.open(peer, name).length)),
      );
    return guiltyIn(await audit('ParityToken', file, 1, zeros)).length;
  };
  assert.is(await guilty(undefined, PLAIN), 0);
  assert.is(await guilty(undefined, BLINDED), 5);
  assert.is(await guilty('ParityToken', PLAIN), 5);
});

test('says when a file has no parity, and still checks it by tokens', async () => {
  const bare = { dataShards: 2, parityShards: 0 };
  assert.match(parityNotice(bare), 'no parity');
  assert.match(parityNotice({ dataShards: 1, parityShards: 2 }), 'no parity');
  assert.is(parityNotice(PLAIN), undefined);

  const file = await TestFile.of(undefined, bare, 400);
  flipBit(file, 'peer-1', (await file.shards())[1].name);
  assert.equal(await audit('ParityToken', file, 1), []);
  flipBit(file, 'peer-1', (await file.shards())[1].name);
  await file.prepare('ParityToken');
  flipBit(file, 'peer-1', (await file.shards())[1].name);
  assert.equal(guiltyIn(await audit('ParityToken', file, 1)), ['peer-1']);
});

test.run();
