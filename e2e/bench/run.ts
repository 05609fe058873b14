// npm run bench -- [CASE…] [--size 1Gi] [--runs 3] [--files 1000]
// Measures, and prints each target as met or missed. docs/performance.md gives the method.
import { availableParallelism, cpus, loadavg } from 'node:os';
import { parseArgs } from 'node:util';
import { parseSize } from '../../core/units.js';
import { Bench, type Options } from './bench.js';
import { printTargets } from './report.js';

const CASES = 'transfer audit s3 distance memory code start table index files'.split(' ');
const USAGE = `usage: npm run bench -- [CASE…] [--size 1Gi] [--runs 3] [--files 1000]
cases: ${CASES.join(', ')}`;

function parse(): { names: string[]; options: Options } {
  const { values, positionals } = parseArgs({
    allowPositionals: true,
    options: {
      size: { type: 'string', default: '1Gi' },
      runs: { type: 'string', default: '3' },
      files: { type: 'string', default: '1000' },
    },
  });
  const unknown = positionals.find((name) => !CASES.includes(name));
  if (unknown) throw new Error(`there is no case "${unknown}"`);
  const options = { size: parseSize(values.size), runs: +values.runs, files: +values.files };
  for (const [name, value] of Object.entries(options)) {
    if (!Number.isInteger(value) || value < 1) throw new Error(`--${name} must be 1 or more`);
  }
  return { names: positionals.length ? positionals : CASES, options };
}

async function main({ names, options }: ReturnType<typeof parse>): Promise<void> {
  console.log(
    `${availableParallelism()} cores of ${cpus()[0]!.model}, Node ${process.version}, ` +
      `load ${loadavg()[0]!.toFixed(1)} at the start`,
  );
  for (const name of names) {
    console.log(`\n# ${name}`);
    const { measure } = await import(`./cases/${name}.js`);
    await Bench.with(options, measure);
  }
  printTargets();
}

let request;
try {
  request = parse();
} catch (error) {
  console.error(`${error.message}\n${USAGE}`);
  process.exit(2);
}
await main(request);
