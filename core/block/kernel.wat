;; The two inner loops of the data path. kernel.ts lays out the memory and calls them.
(module
  (import "arena" "memory" (memory 1 65536 shared))

  ;; Two sums over GF(2^8) of coefficient * input, for $length bytes (a multiple of 64), written to
  ;; $outA and $outB, which may be inputs. A term is 80 bytes: for each sum, the coefficient's products
  ;; with the 16 low and the 16 high nibbles; then the address of the input, read from $offset on.
  ;; A swizzle looks up sixteen bytes at once. The relaxed one skips a bounds check, and gives the
  ;; same result on every processor for indices below 16.
  (func (export "combine")
    (param $terms i32) (param $termsEnd i32) (param $offset i32) (param $length i32)
    (param $outA i32) (param $outB i32)
    (local $end i32) (local $term i32) (local $in i32)
    (local $nibble v128) (local $x v128) (local $low v128) (local $high v128)
    (local $aLow v128) (local $aHigh v128) (local $bLow v128) (local $bHigh v128)
    (local $a0 v128) (local $a1 v128) (local $b0 v128) (local $b1 v128)
    (local.set $end (i32.add (local.get $offset) (local.get $length)))
    (local.set $nibble (i8x16.splat (i32.const 15)))
    (loop $vectors
      (local.set $a0 (local.tee $b0 (v128.const i64x2 0 0)))
      (local.set $a1 (local.tee $b1 (v128.const i64x2 0 0)))
      (local.set $term (local.get $terms))
      (loop $sum
        (local.set $aLow (v128.load offset=0 (local.get $term)))
        (local.set $aHigh (v128.load offset=16 (local.get $term)))
        (local.set $bLow (v128.load offset=32 (local.get $term)))
        (local.set $bHigh (v128.load offset=48 (local.get $term)))
        (local.set $in (i32.add (i32.load offset=64 (local.get $term)) (local.get $offset)))

        (local.set $x (v128.load offset=0 (local.get $in)))
        (local.set $low (v128.and (local.get $x) (local.get $nibble)))
        (local.set $high (v128.and (i16x8.shr_u (local.get $x) (i32.const 4)) (local.get $nibble)))
        (local.set $a0 (v128.xor (local.get $a0) (v128.xor
          (i8x16.relaxed_swizzle (local.get $aLow) (local.get $low))
          (i8x16.relaxed_swizzle (local.get $aHigh) (local.get $high)))))
        (local.set $b0 (v128.xor (local.get $b0) (v128.xor
          (i8x16.relaxed_swizzle (local.get $bLow) (local.get $low))
          (i8x16.relaxed_swizzle (local.get $bHigh) (local.get $high)))))

        (local.set $x (v128.load offset=16 (local.get $in)))
        (local.set $low (v128.and (local.get $x) (local.get $nibble)))
        (local.set $high (v128.and (i16x8.shr_u (local.get $x) (i32.const 4)) (local.get $nibble)))
        (local.set $a1 (v128.xor (local.get $a1) (v128.xor
          (i8x16.relaxed_swizzle (local.get $aLow) (local.get $low))
          (i8x16.relaxed_swizzle (local.get $aHigh) (local.get $high)))))
        (local.set $b1 (v128.xor (local.get $b1) (v128.xor
          (i8x16.relaxed_swizzle (local.get $bLow) (local.get $low))
          (i8x16.relaxed_swizzle (local.get $bHigh) (local.get $high)))))

        (local.set $term (i32.add (local.get $term) (i32.const 80)))
        (br_if $sum (i32.lt_u (local.get $term) (local.get $termsEnd))))
      (v128.store offset=0 (local.get $outA) (local.get $a0))
      (v128.store offset=16 (local.get $outA) (local.get $a1))
      (v128.store offset=0 (local.get $outB) (local.get $b0))
      (v128.store offset=16 (local.get $outB) (local.get $b1))
      (local.set $outA (i32.add (local.get $outA) (i32.const 32)))
      (local.set $outB (i32.add (local.get $outB) (i32.const 32)))
      (local.set $offset (i32.add (local.get $offset) (i32.const 32)))
      (br_if $vectors (i32.lt_u (local.get $offset) (local.get $end)))))

  ;; The first address from $from to $to, both included, at which the gear hash of the 64 bytes
  ;; before it is among the lowest 1/$spacing of all values; or 0. $from is at most $to.
  ;; The gear table lies at address 0, which saves an addition per byte.
  (func (export "findCut")
    (param $from i32) (param $to i32) (param $spacing i32) (result i32)
    (local $at i32) (local $hash i64) (local $next i64) (local $limit i64)
    (local.set $limit (i64.div_u (i64.const -1) (i64.extend_i32_u (local.get $spacing))))
    (local.set $at (i32.sub (local.get $from) (i32.const 64)))
    ;; Four bytes a step, up to the step that has a low hash in it or would reach $to.
    (block $hit
      (loop $steps
        (br_if $hit (i32.ge_u (i32.add (local.get $at) (i32.const 4)) (local.get $to)))
        (br_if $hit (i64.lt_u
          (local.tee $next (i64.add (i64.shl (local.get $hash) (i64.const 1))
            (i64.load (i32.shl (i32.load8_u offset=0 (local.get $at)) (i32.const 3)))))
          (local.get $limit)))
        (br_if $hit (i64.lt_u
          (local.tee $next (i64.add (i64.shl (local.get $next) (i64.const 1))
            (i64.load (i32.shl (i32.load8_u offset=1 (local.get $at)) (i32.const 3)))))
          (local.get $limit)))
        (br_if $hit (i64.lt_u
          (local.tee $next (i64.add (i64.shl (local.get $next) (i64.const 1))
            (i64.load (i32.shl (i32.load8_u offset=2 (local.get $at)) (i32.const 3)))))
          (local.get $limit)))
        (br_if $hit (i64.lt_u
          (local.tee $next (i64.add (i64.shl (local.get $next) (i64.const 1))
            (i64.load (i32.shl (i32.load8_u offset=3 (local.get $at)) (i32.const 3)))))
          (local.get $limit)))
        (local.set $hash (local.get $next))
        (local.set $at (i32.add (local.get $at) (i32.const 4)))
        (br $steps)))
    (loop $bytes
      (local.set $hash (i64.add
        (i64.shl (local.get $hash) (i64.const 1))
        (i64.load (i32.shl (i32.load8_u (local.get $at)) (i32.const 3)))))
      (local.set $at (i32.add (local.get $at) (i32.const 1)))
      (if (i64.lt_u (local.get $hash) (local.get $limit))
        (then (if (i32.ge_u (local.get $at) (local.get $from)) (then (return (local.get $at))))))
      (br_if $bytes (i32.lt_u (local.get $at) (local.get $to))))
    (i32.const 0)))
