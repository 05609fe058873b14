// Medians, spreads and targets.
import { median, sum, type Sample } from './meter.js';

export const MIB = 2 ** 20;

interface Goal {
  unit: string;
  /** One of the two. */
  atLeast?: number;
  atMost?: number;
  aim?: number;
}

const targets: Record<string, object> = {};

export function round(value: number): number {
  return Number(value.toPrecision(3));
}

/** The samples of several measures, which a case takes in turn. */
export class Timings {
  readonly #samples = new Map<string, Sample[]>();

  add(name: string, sample: Sample): void {
    this.#samples.set(name, [...(this.#samples.get(name) ?? []), sample]);
  }

  seconds(name: string): number {
    return median(this.#samples.get(name)!.map(({ seconds }) => seconds));
  }

  /** How many times as fast as `other` this was. */
  speed(name: string, other: string): number {
    return this.seconds(other) / this.seconds(name);
  }

  print(): void {
    const rows = [...this.#samples].map(([name, samples]) => {
      const times = samples.map(({ seconds }) => round(seconds));
      const groups = Object.keys(samples[0]!.cpu)
        .map((group) => [group, round(median(samples.map(({ cpu }) => cpu[group]!)))] as const)
        .filter(([, seconds]) => seconds > 0);
      const row = {
        'median, s': round(this.seconds(name)),
        spread: `${Math.min(...times)}–${Math.max(...times)}`,
        'CPU, s': round(sum(groups.map(([, seconds]) => seconds))),
        'of which': groups.map((group) => group.join(' ')).join(', '),
      };
      return [name, row];
    });
    console.table(Object.fromEntries(rows));
  }
}

export function target(name: string, value: number, { unit, atLeast, atMost, aim }: Goal): void {
  const reaches = (goal: number) => (atLeast === undefined ? value <= goal : value >= goal);
  const must = (atLeast ?? atMost)!;
  const row = {
    measured: `${round(value)}${unit}`,
    must: `${atLeast === undefined ? '≤' : '≥'} ${must}`,
    result: reaches(must) ? 'met' : 'MISSED',
    aim: aim === undefined ? '' : `${aim}, ${reaches(aim) ? 'met' : 'missed'}`,
  };
  targets[name] = row;
  console.log(`${name}: ${row.measured}`);
}

/** The cost of a unit may grow by 30% when there are ten times as many. */
export function growth(name: string, small: number, large: number): void {
  target(`${name}, ten times larger`, large / small, { unit: '×', atMost: 1.3 });
}

export function printTargets(): void {
  console.log('\n# targets');
  console.table(targets);
}
