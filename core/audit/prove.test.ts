import fc from 'fast-check';
import * as assert from 'uvu/assert';
import { seededBytes } from '../content/testing/bytes.js';
import { RingvaultError } from '../errors.js';
import { shardInMemory } from '../shard/format.js';
import { LEAF_SIZE, shardName } from '../shard/merkle.js';
import { rejects, suite } from '../testing/suite.js';
import { askLeaves, verifyLeaves } from './merkle/proof.js';
import { prove } from './prove.js';
import { SCHEME_NAMES } from './scheme.js';

const test = suite('prove');
const bytes = seededBytes(2 * LEAF_SIZE + 5);
const shard = { name: shardName(bytes), size: bytes.length };
const file = 'f'.repeat(32);
const hex = 'a'.repeat(64);
const open = async () => shardInMemory(bytes);
const json = (question) => Buffer.from(JSON.stringify({ version: 1, ...question }));
const many = (count, item) => Array.from({ length: count }, () => item);

test('refuses what is malformed or too big, and says where', async () => {
  const piece = { file, ...shard, index: 0 };
  const bls = { key: hex, seed: hex, basesId: hex, pieces: [piece] };
  const ranges = (list) => ({ file, salt: hex, shards: [{ ...shard, ranges: list }] });
  const cases = [
    ['Other', {}, /no scheme "Other"/],
    ['Merkle', { version: 2 }, /not in format 1/],
    ['Merkle', { file: '../x', leaves: [{ ...shard, index: 0 }] }, /at file/],
    ['Merkle', { file, leaves: [{ ...shard, index: 3 }] }, /no such leaf/],
    ['Merkle', { file, leaves: [{ ...shard, size: 2 ** 40, index: 0 }] }, /at leaves.0.size/],
    ['Merkle', { file, leaves: many(257, { ...shard, index: 0 }) }, /at leaves/],
    ['HashChallenge', ranges([[1, shard.size]]), /outside the shard/],
    ['HashChallenge', ranges([[-1, 1]]), /ranges.0.0/],
    ['ParityToken', ranges(many(17, [0, 1])), /more than 16 ranges/],
    ['BLS', { ...bls, pieces: many(1025, piece) }, /at pieces/],
    ['BLS', { ...bls, pieces: [{ ...piece, index: 99 }] }, /no such piece/],
    ['BLS', { ...bls, bases: Buffer.alloc(48, 0x9f).toString('base64') }, /not points/],
    ['BLS', { ...bls, bases: '' }, /needs 256 bases/],
  ];
  for (const [scheme, question, message] of cases) {
    assert.is((await rejects(prove(scheme, json(question), open), message)).reason, 'Invalid');
  }
});

test('refuses any bytes that are no challenge', () =>
  fc.assert(
    fc.asyncProperty(fc.constantFrom(...SCHEME_NAMES), fc.json(), fc.nat(), (name, text, cut) =>
      rejects(prove(name, Buffer.from(text).subarray(0, cut), open), /^Invalid/).then(() => {}),
    ),
    { seed: 1 },
  ));

test('answers for a shard that is cut short or vanishes, but not for a broken backend', async () => {
  const leaves = [0, 2].map((index) => ({ ...shard, index }));
  const { body } = askLeaves(file, leaves);
  const reading = (read) => async () => ({ ...shardInMemory(bytes), read });
  const failing = (reason) => reading(() => Promise.reject(new RingvaultError(reason, 'no')));
  const short = reading(async (at, length) => bytes.subarray(0, -1).subarray(at, at + length));
  assert.equal(verifyLeaves(leaves, await prove('Merkle', body, short)), [true, false]);
  assert.equal(verifyLeaves(leaves, await prove('Merkle', body, failing('Missing'))), [
    false,
    false,
  ]);
  await rejects(prove('Merkle', body, failing('BackendUnavailable')), /BackendUnavailable/);
});

test.run();
