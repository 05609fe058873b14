import fc from 'fast-check';
import * as assert from 'uvu/assert';
import { seededBytes } from '../content/testing/bytes.js';
import { assertSameBytes } from '../content/testing/setup.js';
import { suite } from '../testing/suite.js';
import { slotAddress } from './arena.js';
import { blindingStream, parityMatrix } from './code.js';
import { decode, encode, undoDecode } from './erasure.js';
import { addMultiple, inverse, invert, multiply, multiplyRows } from './field.js';
import { mainKernel } from './kernel.js';
import { placesIn } from './pool.js';
import { widthOf } from './stripe.js';

const test = suite('erasure code');
const digest = 'ab'.repeat(32);

const stripes = fc
  .record({
    dataShards: fc.integer({ min: 2, max: 16 }),
    parityShards: fc.integer({ min: 1, max: 8 }),
    blindingKey: fc.option(fc.uint8Array({ minLength: 32, maxLength: 32 }), { nil: undefined }),
  })
  .chain((code) =>
    fc.record({
      code: fc.constant(code),
      shardSize: fc.constantFrom(64, 192, 4096, 4160, 8320),
      held: fc.shuffledSubarray([...Array(widthOf(code)).keys()], {
        minLength: code.dataShards,
        maxLength: code.dataShards,
      }),
    }),
  );

test('multiplication agrees with shifting and adding', () => {
  for (let a = 0; a < 256; a++) {
    for (let b = 0; b < 256; b++) {
      let product = 0;
      for (let bit = 7; bit >= 0; bit--) {
        product = (product << 1) ^ (product & 0x80 ? 0x11d : 0) ^ ((b >> bit) & 1 ? a : 0);
      }
      assert.is(multiply(a, b), product);
    }
    if (a > 0) assert.is(multiply(a, inverse(a)), 1);
  }
});

test('a singular matrix is refused', () => {
  assert.throws(() => invert([Uint8Array.of(1, 2), Uint8Array.of(2, 4)]), /singular/);
});

test('the kernel encodes as the reference does, and any sufficient shards decode', () => {
  const kernel = mainKernel();
  const property = fc.property(stripes, ({ code, shardSize, held }) => {
    const places = placesIn(slotAddress(0), widthOf(code), shardSize);
    const layout = { code, digest, shardSize, places };
    const data = kernel.view(places[0], code.dataShards * shardSize);
    const original = seededBytes(data.length);
    data.set(original);
    encode(kernel, layout, [...places.keys()].slice(code.dataShards));
    const shards = places.map((address) => Buffer.from(kernel.view(address, shardSize)));

    multiplyRows(parityMatrix(code), shards.slice(0, code.dataShards)).forEach((parity, row) => {
      const column = code.dataShards + row;
      addMultiple(parity, 1, blindingStream(code, { digest, column }, 0, shardSize));
      assertSameBytes(shards[column], parity);
    });

    const fetched = Buffer.concat(held.map((column) => shards[column]));
    data.set(fetched);
    decode(kernel, layout, held);
    assertSameBytes(data, original);
    undoDecode(kernel, layout, held);
    assertSameBytes(data, fetched);
  });
  fc.assert(property, { seed: 1, numRuns: 80 });
});

test('a blinding key changes the matrix, and its stream can be entered anywhere', () => {
  const open = { dataShards: 4, parityShards: 2 };
  const code = { ...open, blindingKey: seededBytes(32) };
  assert.not.equal(parityMatrix(code), parityMatrix(open));
  assert.not.equal(parityMatrix(code), parityMatrix({ ...open, blindingKey: seededBytes(32, 1) }));

  const whole = blindingStream(code, { digest, column: 4 }, 0, 5000);
  for (const offset of [1, 16, 4099]) {
    const part = blindingStream(code, { digest, column: 4 }, offset, 70);
    assertSameBytes(part, whole.subarray(offset, offset + 70));
  }
  assert.not.equal(blindingStream(code, { digest, column: 5 }, 0, 5000), whole);
  assert.not.equal(blindingStream(code, { digest: 'cd'.repeat(32), column: 4 }, 0, 5000), whole);
  assertSameBytes(blindingStream(code, { digest, column: 3 }, 0, 9), new Uint8Array(9));
});

test.run();
