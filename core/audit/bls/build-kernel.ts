// Compiles the multiply-accumulate kernel of sectors.ts into kernel.generated.ts.
//
// Numbers are little-endian limbs of 24 bits. Products are summed by column in 64-bit words, with
// no carries: a column takes at most 10 products of 48 bits for each of at most 4096 terms.
import { writeFileSync } from 'node:fs';
import wabt from 'wabt';

const SECTOR_LIMBS = 10;
const FACTOR_LIMBS = 11;
const COLUMNS = SECTOR_LIMBS + FACTOR_LIMBS - 1;

const each = (count: number, line: (i: number) => string): string =>
  Array.from({ length: count }, (_, i) => line(i)).join('\n');
const advance = (pointer: string, by: string): string =>
  `(local.set $${pointer} (i32.add (local.get $${pointer}) ${by}))`;
const limb = (pointer: string, i: number): string =>
  `(i64.and (i64.load32_u offset=${3 * i} (local.get $${pointer})) (i64.const 0xffffff))`;
const addProduct = (i: number, j: number): string =>
  j >= 0 && j < FACTOR_LIMBS ? `(i64.add (i64.mul (local.get $s${i}) (local.get $f${j})))` : '';

const source = `(module
  (memory (export "memory") 16 16)

  ;; For each of $count sectors: *sum += *sector × *factor. A step of 0 keeps a pointer in place.
  (func (export "accumulate")
    (param $sum i32) (param $sumStep i32) (param $factor i32) (param $factorStep i32)
    (param $sector i32) (param $count i32)
    ${each(SECTOR_LIMBS, (i) => `(local $s${i} i64)`)}
    ${each(FACTOR_LIMBS, (j) => `(local $f${j} i64)`)}
    (loop $next
      ${each(SECTOR_LIMBS, (i) => `(local.set $s${i} ${limb('sector', i)})`)}
      ${each(FACTOR_LIMBS, (j) => `(local.set $f${j} ${limb('factor', j)})`)}
      ${each(
        COLUMNS,
        (column) => `
          (local.get $sum)
          (i64.load offset=${8 * column} (local.get $sum))
          ${each(SECTOR_LIMBS, (i) => addProduct(i, column - i))}
          (i64.store offset=${8 * column})`,
      )}
      ${advance('sum', '(local.get $sumStep)')}
      ${advance('factor', '(local.get $factorStep)')}
      ${advance('sector', `(i32.const ${3 * SECTOR_LIMBS})`)}
      (br_if $next (local.tee $count (i32.sub (local.get $count) (i32.const 1))))))

  ;; Writes a sum of columns as a little-endian number of 64 bytes.
  (func (export "carry") (param $sum i32) (param $out i32) (local $carry i64)
    ${each(
      COLUMNS,
      (column) => `
        (local.set $carry
          (i64.add (local.get $carry) (i64.load offset=${8 * column} (local.get $sum))))
        (i64.store32 offset=${3 * column} (local.get $out) (local.get $carry))
        (local.set $carry (i64.shr_u (local.get $carry) (i64.const 24)))`,
    )}
    (i64.store32 offset=${3 * COLUMNS} (local.get $out) (local.get $carry))))`;

const { buffer } = (await wabt()).parseWat('kernel.wat', source).toBinary({});
writeFileSync(
  new URL('kernel.generated.ts', import.meta.url),
  `// Made by build-kernel.ts.\nexport const KERNEL = '${Buffer.from(buffer).toString('base64')}';\n`,
);
