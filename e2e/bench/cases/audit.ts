// One audit against reading everything, and what each scheme costs to prepare.
import { SAMPLES_PER_CHALLENGE, SCHEME_NAMES } from '../../../core/audit/scheme.js';
import { AuditPolicy } from '../../../crds/audit-policy.js';
import type { Bench } from '../bench.js';
import { median, metric } from '../meter.js';
import { round, target, Timings } from '../report.js';
import { Restic } from '../restic.js';
import { BenchStore, SETTLE } from '../store.js';

/** How many random samples meet 1% of damage with 99% certainty. */
const SAMPLES_NEEDED = Math.ceil(Math.log(0.01) / Math.log(0.99));
/** In each run. Not for BLS, where one takes seconds. */
const AUDITS = 5;

export async function measure(bench: Bench): Promise<void> {
  const { size, runs } = bench.options;
  const restic = new Restic(bench);
  const input = await bench.input(3);
  const store = await BenchStore.start(bench);
  const timings = new Timings();
  const use = async (scheme: string): Promise<void> => {
    await store.local.patch(AuditPolicy, 'default', { spec: { schemes: [scheme] } });
    await store.local.settle(SETTLE);
  };

  // A peer that gained trust would be asked less, and no longer for enough samples.
  await store.local.patch(AuditPolicy, 'default', { spec: { cycleLength: 65_536 } });
  await restic.backup(input);
  const sent = new Map(SCHEME_NAMES.map((scheme) => [scheme, [] as number[]]));
  for (let run = 0; run < runs; run++) {
    const name = `file-${run}`;
    timings.add('restic check --read-data', await restic.check());
    timings.add('put', await store.put(name, input));
    timings.add('audit --full', await store.timed(() => store.command('audit', name, '--full')));
    for (const scheme of SCHEME_NAMES) {
      if (scheme !== 'Merkle')
        timings.add(`prepare ${scheme}`, await store.timed(() => use(scheme)));
      for (let i = 0; i < (scheme === 'BLS' ? 1 : AUDITS); i++) {
        const { request, seconds, bytes } = await audit(store, name, scheme);
        timings.add(`audit, ${scheme}`, { seconds, cpu: {} });
        timings.add(`whole request, ${scheme}`, request);
        sent.get(scheme)!.push(bytes);
      }
    }
    await store.purge(name);
    await use('Merkle');
  }
  timings.print();

  const share = (scheme): number => (100 * median(sent.get(scheme)!)) / size;
  console.log(SCHEME_NAMES.map((each) => `${each} sends ${round(share(each))}%`).join(', '));
  const speed = timings.speed('audit, Merkle', 'restic check --read-data');
  target('audit against restic check', speed, { unit: '×', atLeast: 10, aim: 30 });
  target('sent for an audit', share('Merkle'), { unit: '%', atMost: 1, aim: 0.1 });
  for (const scheme of SCHEME_NAMES.filter((each) => each !== 'Merkle')) {
    const writes = timings.speed('put', `prepare ${scheme}`);
    target(`prepare ${scheme}, in writes`, writes, { unit: '×', atMost: 3, aim: 1 });
  }
}

/**
 * `seconds` is the auditor's own time for the index, the challenges and their checks. The `request`
 * also passes the gateway, takes an inventory and writes the verdict.
 */
async function audit(store: BenchStore, name: string, scheme: string) {
  const passes = new RegExp(`scheme="${scheme}".*result="Passed"`, 'i');
  const counters = async (): Promise<number[]> => {
    const text = await store.local.metrics();
    return [
      metric(text, 'ringvault_agent_sent_bytes_total'),
      metric(text, 'ringvault_audit_challenges_total', passes),
      metric(text, 'ringvault_audit_visit_duration_seconds_sum', new RegExp(`"${scheme}"`)),
    ];
  };
  const before = await counters();
  const request = await store.timed(() => store.local.call('POST', name, 'audit'));
  const [bytes, passed, seconds] = (await counters()).map((count, i) => count - before[i]!);
  if (passed! * SAMPLES_PER_CHALLENGE < SAMPLES_NEEDED)
    throw new Error(`only ${passed} ${scheme} challenges passed, too few for 99% certainty`);
  return { request, seconds: seconds!, bytes: bytes! };
}
