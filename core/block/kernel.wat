;; The two inner loops of the data path. kernel.ts lays out the memory and calls them.
(module
  (import "arena" "memory" (memory 1 65536 shared))

  ;; out = the sum over GF(2^8) of coefficient * input, for $length bytes (a multiple of 64).
  ;; A term is two addresses: its input, read from $offset on, and its coefficient's products with
  ;; the 16 low and the 16 high nibbles. A swizzle looks up sixteen bytes at once.
  (func (export "combine")
    (param $terms i32) (param $termsEnd i32) (param $offset i32) (param $length i32) (param $out i32)
    (local $end i32) (local $term i32) (local $in i32) (local $products i32)
    (local $nibble v128) (local $low v128) (local $high v128) (local $x v128)
    (local $a v128) (local $b v128) (local $c v128) (local $d v128)
    (local.set $end (i32.add (local.get $offset) (local.get $length)))
    (local.set $nibble (i8x16.splat (i32.const 15)))
    (loop $vectors
      (local.set $a (local.tee $b (local.tee $c (local.tee $d (v128.const i64x2 0 0)))))
      (local.set $term (local.get $terms))
      (loop $sum
        (local.set $in (i32.add (i32.load (local.get $term)) (local.get $offset)))
        (local.set $products (i32.load offset=4 (local.get $term)))
        (local.set $low (v128.load (local.get $products)))
        (local.set $high (v128.load offset=16 (local.get $products)))

        (local.set $x (v128.load offset=0 (local.get $in)))
        (local.set $a (v128.xor (local.get $a) (v128.xor
          (i8x16.swizzle (local.get $low) (v128.and (local.get $x) (local.get $nibble)))
          (i8x16.swizzle (local.get $high)
            (v128.and (i16x8.shr_u (local.get $x) (i32.const 4)) (local.get $nibble))))))

        (local.set $x (v128.load offset=16 (local.get $in)))
        (local.set $b (v128.xor (local.get $b) (v128.xor
          (i8x16.swizzle (local.get $low) (v128.and (local.get $x) (local.get $nibble)))
          (i8x16.swizzle (local.get $high)
            (v128.and (i16x8.shr_u (local.get $x) (i32.const 4)) (local.get $nibble))))))

        (local.set $x (v128.load offset=32 (local.get $in)))
        (local.set $c (v128.xor (local.get $c) (v128.xor
          (i8x16.swizzle (local.get $low) (v128.and (local.get $x) (local.get $nibble)))
          (i8x16.swizzle (local.get $high)
            (v128.and (i16x8.shr_u (local.get $x) (i32.const 4)) (local.get $nibble))))))

        (local.set $x (v128.load offset=48 (local.get $in)))
        (local.set $d (v128.xor (local.get $d) (v128.xor
          (i8x16.swizzle (local.get $low) (v128.and (local.get $x) (local.get $nibble)))
          (i8x16.swizzle (local.get $high)
            (v128.and (i16x8.shr_u (local.get $x) (i32.const 4)) (local.get $nibble))))))

        (local.set $term (i32.add (local.get $term) (i32.const 8)))
        (br_if $sum (i32.lt_u (local.get $term) (local.get $termsEnd))))
      (v128.store offset=0 (local.get $out) (local.get $a))
      (v128.store offset=16 (local.get $out) (local.get $b))
      (v128.store offset=32 (local.get $out) (local.get $c))
      (v128.store offset=48 (local.get $out) (local.get $d))
      (local.set $out (i32.add (local.get $out) (i32.const 64)))
      (local.set $offset (i32.add (local.get $offset) (i32.const 64)))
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
