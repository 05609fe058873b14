// Systematic Reed–Solomon over shards that lie in the arena.
import { blinder, generatorRows, isBlinded } from './code.js';
import { invert, type Matrix } from './field.js';
import type { Kernel } from './kernel.js';
import type { Code } from './stripe.js';
import { transform } from './transform.js';

/** A block's shards in the arena. Place i is meant for column i; data places are adjacent. */
export interface Layout {
  code: Code;
  digest: string;
  shardSize: number;
  places: number[];
}

/** Fills the places of these parity columns from the data shards. */
export function encode(kernel: Kernel, layout: Layout, columns: number[]): void {
  if (columns.length === 0) return;
  combine(kernel, layout, generatorRows(layout.code, columns), columns);
  for (const column of columns) toggleBlinding(kernel, layout, column, column);
}

/** Data place i holds column `held[i]`. Turns what they hold into the data shards. */
export function decode(kernel: Kernel, layout: Layout, held: number[]): void {
  const places = standIns(held);
  if (places.length === 0) return;
  for (const place of places) toggleBlinding(kernel, layout, place, held[place]!);
  const rows = invert(generatorRows(layout.code, held));
  combine(
    kernel,
    layout,
    places.map((place) => rows[place]!),
    places,
  );
}

/** Brings back exactly what `decode` was given, damage included. */
export function undoDecode(kernel: Kernel, layout: Layout, held: number[]): void {
  const places = standIns(held);
  const rows = generatorRows(
    layout.code,
    places.map((place) => held[place]!),
  );
  combine(kernel, layout, rows, places);
  for (const place of places) toggleBlinding(kernel, layout, place, held[place]!);
}

/** The data places that hold another column than their own. */
function standIns(held: number[]): number[] {
  return [...held.keys()].filter((place) => held[place] !== place);
}

function combine(kernel: Kernel, layout: Layout, rows: Matrix, into: number[]): void {
  const { code, places, shardSize } = layout;
  const outputs = into.map((place) => places[place]!);
  kernel.multiply(rows, places.slice(0, code.dataShards), outputs, shardSize);
}

function toggleBlinding(kernel: Kernel, layout: Layout, place: number, column: number): void {
  const { code, digest, places, shardSize } = layout;
  if (!isBlinded(code, column)) return;
  transform(kernel.view(places[place]!, shardSize), blinder(code, { digest, column }));
}
