import fc from 'fast-check';
import * as assert from 'uvu/assert';
import { seededBytes } from '../../content/testing/bytes.js';
import { suite } from '../../testing/suite.js';
import { TestFile, audit, damageIn, draw, flipBit, guiltyIn } from '../testing/store.js';
import { honestly, settle, signal, visit } from '../testing/store.js';
import { drawSchema } from './draw.js';
import { MAX_SECTORS, SECTOR_SIZE, pieceSize } from './pieces.js';
import { drawBls, poolBls } from './scheme.js';
import { FACTOR_SIZE, SectorSums, innerProduct } from './sectors.js';
import { Tagger } from './tagger.js';
import { decodeTags, encodeTags } from './tags.js';
import { ThreadedTagger } from './threaded-tagger.js';

const test = suite('BLS');
const CODE = { dataShards: 2, parityShards: 1 };

const number = (bytes) => BigInt(`0x0${Buffer.from(bytes).reverse().toString('hex')}`);
const split = (bytes, size) =>
  Array.from({ length: Math.ceil(bytes.length / size) }, (_, i) =>
    number(bytes.subarray(i * size, (i + 1) * size)),
  );
const filesOf = (sizes) => Promise.all(sizes.map((size) => TestFile.of('BLS', CODE, size)));

/** Answers honestly, and notes each request with its answer. */
function watching(files) {
  const log = [];
  const answer = async (request) => {
    log.push({ ...request, answer: await honestly(...files)(request) });
    return log.at(-1).answer;
  };
  return { log, answer, proofs: () => log.filter((each) => each.answer.length > 1) };
}

test('worker threads give the same tags, each under its own secret', async () => {
  const secrets = ['one', 'other'].map((seed) => seededBytes(32, seed));
  const shards = [300_000, 65_536, 100, 70_001].map((size) => seededBytes(size));
  const tagsBy = (Kind) =>
    Promise.all(
      secrets
        .map((secret) => new Kind(secret))
        .flatMap((tagger) =>
          shards.map(async (bytes, i) => Buffer.from(await tagger.tag('file', `${i}`, bytes))),
        ),
    );
  assert.equal(await tagsBy(ThreadedTagger), await tagsBy(Tagger));
});

test('the kernel agrees with BigInt, up to the largest values', () => {
  const factor = Buffer.alloc(FACTOR_SIZE, 0xff).fill(0x7f, 31).fill(0, 32);
  const largest = Buffer.concat(Array(MAX_SECTORS).fill(factor));
  const random = Buffer.from(largest.map((mask, i) => mask & (i * 167 + (i >> 7))));
  const agrees = (piece, factors) => {
    const sectors = split(piece, SECTOR_SIZE);
    const scalars = split(factors.subarray(0, sectors.length * FACTOR_SIZE), FACTOR_SIZE);
    const expected = sectors.reduce((sum, sector, j) => sum + sector * scalars[j], 0n);
    assert.is(number(innerProduct(piece, factors)), expected);

    const sums = new SectorSums(sectors.length);
    const weights = [factors.subarray(0, 16), seededBytes(16)];
    for (const weight of weights) sums.add(piece, weight);
    const weight = number(weights[0]) + number(weights[1]);
    assert.ok(sums.numbers().every((sum, j) => number(sum) === weight * sectors[j]));
  };
  agrees(Buffer.alloc(MAX_SECTORS * SECTOR_SIZE, 0xff), largest);
  const pieces = fc.uint8Array({ minLength: 1, maxLength: 500, size: 'max' });
  fc.assert(
    fc.property(pieces, (piece) => agrees(piece, random)),
    { seed: 1 },
  );
});

test('a proof is no larger for 30 challenges over three files than for one', async () => {
  const files = await filesOf([5000, 5000, 5000]);
  const sizeOf = async (visits) => {
    const { answer, proofs } = watching(files);
    const findings = await settle(await draw('BLS', visits), answer);
    assert.equal([proofs().length, guiltyIn(findings)], [1, []]);
    return [findings.length, proofs()[0].answer.length];
  };
  const largest = Math.max(...(await files[0].shards()).map(({ size }) => pieceSize(size)));
  const limit = 1 + 2 * 48 + (largest / SECTOR_SIZE) * 32;
  assert.ok((await sizeOf([visit(files[0], 1, ['peer-0'])]))[1] <= limit);
  assert.equal(await sizeOf(files.map((file) => visit(file, 10, ['peer-0']))), [30, limit]);
});

test('a failed batch is halved down to the one bad shard, and the other files pass', async () => {
  const files = await filesOf(Array(8).fill(400));
  const { name } = (await files[5].shards())[0];
  flipBit(files[5], 'peer-0', name);
  const { answer, proofs } = watching(files);
  const visits = files.map((file) => visit(file, 1, ['peer-0']));
  const findings = await settle(await draw('BLS', visits), answer);
  assert.is(findings.length, 8);
  const failed = findings.filter(({ damaged }) => damaged.length);
  assert.equal(
    [failed.map(({ file }) => file), damageIn(failed)],
    [[files[5].id], [`peer-0/${name}`]],
  );
  assert.is(proofs().length, 1 + 2 * Math.log2(8));
});

test("several auditors' draws, sent as JSON, are answered by one proof", async () => {
  const files = await filesOf([400, 9000, 0]);
  const handedOver = [];
  for (const file of files) {
    const text = JSON.stringify(await drawBls([visit(file, 2, ['peer-2'])], signal));
    handedOver.push(...drawSchema.array().parse(JSON.parse(text)));
  }
  const { answer, proofs } = watching(files);
  const findings = await settle(await poolBls(handedOver, files, signal), answer);
  assert.is(proofs().length, 1);
  const passes = files.flatMap(({ id }) =>
    Array(2).fill({ peer: 'peer-2', file: id, damaged: [] }),
  );
  assert.equal(findings, passes);
});

test('proofs are masked: two answers to one challenge share no sector, and both hold', async () => {
  const [file] = await filesOf([400]);
  await audit('BLS', file, 1);
  const [{ requests, verify }] = await draw('BLS', [visit(file, 1, ['peer-0'])]);
  const answers = [await honestly(file)(requests[0]), await honestly(file)(requests[0])];
  const [first, second] = answers.map((answer) => split(answer.subarray(1 + 96), 32));
  assert.ok(first.length > 0 && first.every((sector, j) => sector !== second[j]));
  for (const answer of answers) assert.equal((await verify([answer])).findings[0].damaged, []);
});

test('tags forged under another key, swapped, or taken from another file fail', async () => {
  const [file, twin] = await filesOf([400, 400]);
  const shard = (await file.shards())[0];
  const at = `peer-0/${shard.name}`;
  const keyId = Buffer.from(file.tags.get(at).subarray(1, 33)).toString('hex');
  const forger = new Tagger(seededBytes(32, 'guess'));
  const forged = await forger.tag(file.id, shard.name, file.heldBy('peer-0').get(shard.name));
  const own = decodeTags(keyId, shard, file.tags.get(at));
  for (const points of [
    decodeTags(forger.keyId, shard, forged),
    Buffer.concat([own.subarray(48), own.subarray(0, 48)]),
    decodeTags(keyId, shard, twin.tags.get(at)),
  ]) {
    file.tags.set(at, encodeTags(keyId, shard, points));
    assert.equal(damageIn(await audit('BLS', file, 1)), [at]);
  }
});

test('a peer whose tags are lost or rotten shows bytes instead, until they are refilled', async () => {
  const [file] = await filesOf([400]);
  const shards = await file.shards();
  const kept = file.tags.get(`peer-2/${shards[2].name}`);
  file.tags.delete(`peer-0/${shards[0].name}`);
  file.tags.get(`peer-1/${shards[1].name}`)[40] ^= 1;
  const untaggedIn = (findings) => findings.filter((each) => each.untagged).map(({ peer }) => peer);

  const findings = await audit('BLS', file, 1);
  assert.equal([untaggedIn(findings), guiltyIn(findings)], [['peer-0', 'peer-1'], []]);
  flipBit(file, 'peer-0', shards[0].name);
  assert.equal(guiltyIn(await audit('BLS', file, 1)), ['peer-0']);
  flipBit(file, 'peer-0', shards[0].name);

  await file.prepare('BLS');
  assert.equal(untaggedIn(await audit('BLS', file, 1)), []);
  assert.is(file.tags.get(`peer-2/${shards[2].name}`), kept);
});

test('the largest pieces are proven, and one bit in them is found', async () => {
  const code = { dataShards: 1, parityShards: 0 };
  const file = await TestFile.of('BLS', code, 600_000, { min: 1e6, mean: 2e6, max: 4e6 });
  const [{ name, size }] = await file.shards();
  assert.is(pieceSize(size), MAX_SECTORS * SECTOR_SIZE);
  assert.equal(await audit('BLS', file, 1), [{ peer: 'peer-0', file: file.id, damaged: [] }]);
  flipBit(file, 'peer-0', name, MAX_SECTORS * SECTOR_SIZE - 1);
  assert.equal(guiltyIn(await audit('BLS', file, 1)), ['peer-0']);
});

test.run();
