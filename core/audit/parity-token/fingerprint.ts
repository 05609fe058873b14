// The token Σ α^q·row_q, with rows of 16 bytes, in GF(2^128) built over the erasure code's GF(2^8).
// It is linear over that field, so the fingerprints of a stripe's shards form a codeword
// (Hendricks, Ganger and Reiter's evaluation fingerprint). Two inputs of n rows that differ
// agree for at most n of the 2^128 values of α.
import { multiply } from '../../block/field.js';
import type { Digester } from '../tables/ranges.js';

const ROW_SIZE = 16;
const WORDS = ROW_SIZE / 4;
/** x^16 = x^3 + x + 6, lowest coefficient first. A test shows that this makes a field. */
const REDUCTION = [6, 1, 0, 1];

export const fingerprint: Digester = (salt) => {
  const table = multiplesOf(salt.subarray(0, ROW_SIZE));
  return () => {
    const sum = new Int32Array(WORDS);
    return {
      update(bytes) {
        const whole = bytes.length - (bytes.length % ROW_SIZE);
        absorb(table, sum, new DataView(bytes.buffer, bytes.byteOffset, whole));
        if (whole === bytes.length) return;
        const last = new Uint8Array(ROW_SIZE);
        last.set(bytes.subarray(whole));
        absorb(table, sum, new DataView(last.buffer));
      },
      finish() {
        const result = Buffer.alloc(ROW_SIZE);
        sum.forEach((word, i) => result.writeInt32LE(word, 4 * i));
        return result;
      },
    };
  };
};

/** Horner's rule: sum = (sum + row)·α, for each row. */
function absorb(table: Int32Array, sum: Int32Array, rows: DataView): void {
  for (let row = 0, end = rows.byteLength; row < end; row += ROW_SIZE) {
    let a = 0;
    let b = 0;
    let c = 0;
    let d = 0;
    for (let i = 0; i < WORDS; i++) {
      const word = sum[i]! ^ rows.getInt32(row + 4 * i, true);
      const p = (1024 * i + (word & 255)) * WORDS;
      const q = (1024 * i + 256 + ((word >>> 8) & 255)) * WORDS;
      const r = (1024 * i + 512 + ((word >>> 16) & 255)) * WORDS;
      const s = (1024 * i + 768 + (word >>> 24)) * WORDS;
      a ^= table[p]! ^ table[q]! ^ table[r]! ^ table[s]!;
      b ^= table[p + 1]! ^ table[q + 1]! ^ table[r + 1]! ^ table[s + 1]!;
      c ^= table[p + 2]! ^ table[q + 2]! ^ table[r + 2]! ^ table[s + 2]!;
      d ^= table[p + 3]! ^ table[q + 3]! ^ table[r + 3]! ^ table[s + 3]!;
    }
    sum[0] = a;
    sum[1] = b;
    sum[2] = c;
    sum[3] = d;
  }
}

/** α·value·x^position, as four little-endian words, for each position in a row and byte value. */
function multiplesOf(alpha: Uint8Array): Int32Array {
  const table = new Int32Array(ROW_SIZE * 256 * WORDS);
  const shifted = Uint8Array.from(alpha);
  for (let position = 0; position < ROW_SIZE; position++, timesX(shifted)) {
    const base = position * 256 * WORDS;
    for (let bit = 1; bit < 256; bit *= 2) {
      const single = base + bit * WORDS;
      for (let i = 0; i < ROW_SIZE; i++) {
        table[single + (i >> 2)]! |= multiply(bit, shifted[i]!) << (8 * (i & 3));
      }
      for (let i = WORDS; i < bit * WORDS; i++) {
        table[single + i] = table[single + (i % WORDS)]! ^ table[base + i]!;
      }
    }
  }
  return table;
}

function timesX(element: Uint8Array): void {
  const overflow = element[ROW_SIZE - 1]!;
  element.copyWithin(1, 0)[0] = 0;
  REDUCTION.forEach((coefficient, i) => (element[i]! ^= multiply(overflow, coefficient)));
}
