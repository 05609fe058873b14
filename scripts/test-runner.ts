// uvu exits 0 when it ran nothing or a hook threw, and hangs on a test that never settles.
// So each file gets a process and a deadline, and must report that all of its tests passed.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdir, readFile } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { stripVTControlCharacters } from 'node:util';

const UVU = fileURLToPath(new URL('../node_modules/uvu/bin.js', import.meta.url));

/** How long a file may go on after its summary. One that does has left something running. */
const EXIT_TIMEOUT_MS = 30_000;

export interface RunOptions {
  /** The longest that one file may take. */
  timeoutMs?: number;
  /** A command that wraps each test process, such as `nsenter`. */
  prefix?: string[];
  env?: NodeJS.ProcessEnv;
  print?: (line: string) => void;
}

export async function findTests(dir: string, suffix: string, filters: string[]): Promise<string[]> {
  const found: string[] = [];
  for (const entry of await readdir(dir, { withFileTypes: true })) {
    const path = join(dir, entry.name);
    if (/^(\.|node_modules$|dist$)/.test(entry.name)) continue;
    if (entry.isDirectory()) found.push(...(await findTests(path, suffix, filters)));
    else if (path.endsWith(`.${suffix}.ts`)) found.push(path);
  }
  return found.filter((path) => !filters.length || filters.some((f) => path.includes(f))).sort();
}

/** True only if there was a test to run and every one passed. */
export async function runTests(files: string[], options: RunOptions = {}): Promise<boolean> {
  const { print = console.log } = options;
  let passed = 0;
  let failed = 0;
  for (const file of files) {
    const started = Date.now();
    const { code, output } = await runFile(file, options);
    const count = (label: string): number =>
      Number(new RegExp(`^\\s+${label}:\\s+(\\d+)$`, 'm').exec(output)?.[1] ?? 0);
    const problem = findProblem(
      await readFile(file, 'utf8'),
      code,
      count('Total'),
      count('Passed'),
    );
    const seconds = ((Date.now() - started) / 1000).toFixed(1);
    print(`${problem ? 'FAIL' : 'ok  '} ${file} (${problem ?? count('Passed')}, ${seconds} s)`);
    if (problem) print(output);
    passed += count('Passed');
    if (problem) failed += Math.max(1, count('Total') - count('Passed'));
  }
  print(`${passed} passed, ${failed} failed`);
  return passed > 0 && failed === 0;
}

function findProblem(
  source: string,
  code: number | null,
  total: number,
  passed: number,
): string | undefined {
  if (/\.(only|skip)\(/.test(source)) return 'it leaves tests out';
  if (code === null) return 'killed, out of time, or it left something running';
  if (code !== 0) return `exit code ${code}`;
  if (total === 0) return 'no test ran';
  return passed === total ? undefined : 'stopped early';
}

async function runFile(
  file: string,
  options: RunOptions,
): Promise<{ code: number | null; output: string }> {
  const { timeoutMs = 600_000, prefix = [], env = process.env } = options;
  const pattern = `^${basename(file).replaceAll('.', '\\.')}$`;
  const [command, ...args] = [
    ...prefix,
    process.execPath,
    '--import',
    'tsx',
    UVU,
    dirname(file),
    pattern,
    '--ignore',
    '^[^.]*$',
  ];
  const child = spawn(command!, args, { env, detached: true, stdio: ['ignore', 'pipe', 'pipe'] });
  // The test leads a process group, so whatever it started ends with it.
  const endGroup = (): void => {
    try {
      process.kill(-child.pid!, 'SIGKILL');
    } catch {
      // Nothing was left.
    }
  };
  const interrupt = (): void => {
    endGroup();
    process.exit(130);
  };
  let deadline = setTimeout(endGroup, timeoutMs);
  process.once('SIGINT', interrupt).once('SIGTERM', interrupt);
  let output = '';
  for (const stream of [child.stdout, child.stderr]) {
    stream.setEncoding('utf8').on('data', (text: string) => {
      output += text;
      if (!/^ +Duration: /m.test(text)) return;
      clearTimeout(deadline);
      deadline = setTimeout(endGroup, EXIT_TIMEOUT_MS);
    });
  }
  child.once('exit', endGroup);
  const [code] = (await once(child, 'close')) as [number | null];
  clearTimeout(deadline);
  process.off('SIGINT', interrupt).off('SIGTERM', interrupt);
  return { code, output: stripVTControlCharacters(output) };
}
