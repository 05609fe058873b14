import { deflateSync } from 'node:zlib';
import fc from 'fast-check';
import * as assert from 'uvu/assert';
import { suite } from '../testing/suite.js';
import { buildTable } from './build.js';
import { decodeTable, encodeTable } from './encoding.js';
import { equalMembers, members } from './testing/members.js';

const test = suite('node table encoding');

const stored = (body, format = 1) =>
  Buffer.concat([Buffer.of(format), deflateSync(Buffer.from(body))]).toString('base64');
const names = [1, 0x61, 1, 0x62];
const rows = (...row) => Array(1024).fill(row).flat();

test('round-trips', () => {
  for (const [ring, width] of [
    [members('a'), 1],
    [members(`größe ${'n'.repeat(253)} c`), 2],
    [equalMembers(256), 6],
  ]) {
    const table = buildTable(ring, width);
    assert.equal(decodeTable(encodeTable(table)), table);
  }
});

test('reads the documented layout', () => {
  assert.equal(decodeTable(stored([10, 2, 1, ...names, ...rows(1, 0)])), {
    bits: 10,
    width: 2,
    peers: ['a', 'b'],
    cells: Uint8Array.from(rows(1, 0)),
  });
});

test('names what is wrong', () => {
  for (const [text, message] of [
    ['', /not base64/],
    ['AQ!=', /not base64/],
    [stored([], 2), /format 2 .* upgrade/],
    ['AQID', /does not inflate/],
    [stored(Buffer.alloc(1 << 20)), /does not inflate/],
    [stored([]), /claims 2\^0 slots/],
    [stored([15, 2, 1]), /claims 2\^15 slots/],
    [stored([10, 25, 1]), /width 25/],
    [stored([10, 2, 1, 1, 0x61]), /name is empty/],
    [stored([10, 2, 1, 1, 0x61, 1, 0x61]), /repeated/],
    [stored([10, 2, 1, ...names, ...rows(1, 0), 0]), /2049 cells instead of 2048/],
    [stored([10, 2, 1, ...names, ...rows(0, 2)]), /unknown peer/],
    [stored([10, 2, 1, ...names, ...rows(1, 1)]), /a peer twice/],
  ]) {
    assert.throws(() => decodeTable(text), message);
  }
});

test('refuses a table that is cut short anywhere', () => {
  const bytes = Buffer.from(encodeTable(buildTable(equalMembers(7), 3)), 'base64');
  const property = fc.property(fc.nat(bytes.length - 1), (length) => {
    assert.throws(() => decodeTable(bytes.toString('base64', 0, length)), /damaged/);
  });
  fc.assert(property, { seed: 1 });
});

test.run();
