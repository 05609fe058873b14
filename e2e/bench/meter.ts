// Time, CPU and memory, as Linux counts them in /proc.
import { readFileSync } from 'node:fs';

const TICKS_PER_SECOND = 100;

/** Process ids by the name that their CPU is reported under. */
export type Groups = Record<string, number[]>;

export interface Sample {
  seconds: number;
  /** CPU seconds by group. `command` is the programs that ran to their end meanwhile. */
  cpu: Record<string, number>;
}

export async function timed(groups: Groups, work: () => Promise<unknown>): Promise<Sample> {
  const read = (): Sample['cpu'] => ({
    command: cpuOf('self').children,
    ...Object.fromEntries(
      Object.entries(groups).map(([name, pids]) => [name, sum(pids.map((pid) => cpuOf(pid).own))]),
    ),
  });
  const [before, start] = [read(), performance.now()];
  await work();
  const seconds = (performance.now() - start) / 1000;
  const used = Object.entries(read()).map(([name, after]) => [name, after - before[name]!]);
  return { seconds, cpu: Object.fromEntries(used) };
}

/** For work in this process, too short for `timed`. */
export async function medianMs(runs: number, work: () => unknown): Promise<number> {
  const times: number[] = [];
  while (times.length < runs) {
    const start = performance.now();
    await work();
    times.push(performance.now() - start);
  }
  return median(times);
}

/** The most memory that the process has had resident, in bytes. */
export function peakMemory(pid: number): number {
  return 1024 * Number(/^VmHWM:\s*(\d+)/m.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))![1]);
}

export function median(values: number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1]! + sorted[sorted.length >> 1]!) / 2;
}

export function sum(values: number[]): number {
  return values.reduce((total, value) => total + value, 0);
}

/** The sum of a Prometheus metric's series, of those whose labels match. */
export function metric(text: string, name: string, labels = /^/): number {
  const series = [...text.matchAll(new RegExp(`^${name}(\\{.*\\})? (\\S+)$`, 'gm'))];
  return sum(series.filter((each) => labels.test(each[1] ?? '')).map((each) => Number(each[2])));
}

function cpuOf(pid: number | 'self'): { own: number; children: number } {
  // proc(5): utime, stime, cutime and cstime are fields 14 to 17, and field 2 ends with ")".
  const fields = readFileSync(`/proc/${pid}/stat`, 'utf8').split(') ').at(-1)!.split(' ');
  const seconds = (from: number) =>
    sum(fields.slice(from, from + 2).map(Number)) / TICKS_PER_SECOND;
  return { own: seconds(11), children: seconds(13) };
}
