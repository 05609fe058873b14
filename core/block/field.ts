// GF(2^8) modulo x^8 + x^4 + x^3 + x^2 + 1. Addition is XOR.

/** Rows of field elements. */
export type Matrix = Uint8Array[];

const POLYNOMIAL = 0x11d;
const POWERS = new Uint8Array(510);
const LOGARITHMS = new Uint8Array(256);
for (let exponent = 0, power = 1; exponent < 255; exponent++) {
  POWERS[exponent] = POWERS[exponent + 255] = power;
  LOGARITHMS[power] = exponent;
  power = (power << 1) ^ (power & 0x80 ? POLYNOMIAL : 0);
}

export function multiply(a: number, b: number): number {
  return a && b ? POWERS[LOGARITHMS[a]! + LOGARITHMS[b]!]! : 0;
}

export function inverse(a: number): number {
  if (a === 0) throw new RangeError('zero has no inverse');
  return POWERS[255 - LOGARITHMS[a]!]!;
}

/** sum += coefficient · bytes. */
export function addMultiple(sum: Uint8Array, coefficient: number, bytes: Uint8Array): void {
  for (let i = 0; i < bytes.length; i++) sum[i]! ^= multiply(coefficient, bytes[i]!);
}

/** matrix · rows, a byte at a time: for short rows, and the reference for the SIMD kernel. */
export function multiplyRows(matrix: Matrix, rows: Uint8Array[]): Uint8Array[] {
  return matrix.map((coefficients) => {
    const sum = new Uint8Array(rows[0]!.length);
    rows.forEach((row, i) => addMultiple(sum, coefficients[i]!, row));
    return sum;
  });
}

export function identity(size: number): Matrix {
  return Array.from({ length: size }, (_, i) => new Uint8Array(size).fill(1, i, i + 1));
}

/** Gauss–Jordan elimination. */
export function invert(matrix: Matrix): Matrix {
  const size = matrix.length;
  const rows = identity(size).map((unit, i) => Uint8Array.of(...matrix[i]!, ...unit));
  for (let i = 0; i < size; i++) {
    const found = rows.findIndex((row, at) => at >= i && row[i] !== 0);
    if (found < 0) throw new RangeError('the matrix is singular');
    const scale = inverse(rows[found]![i]!);
    const pivot = rows[found]!.map((element) => multiply(element, scale));
    rows[found] = rows[i]!;
    rows[i] = pivot;
    for (const row of rows) if (row !== pivot) addMultiple(row, row[i]!, pivot);
  }
  return rows.map((row) => row.slice(size));
}
