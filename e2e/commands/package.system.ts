// The package as people get it. Everything is installed in temporary folders, from the npm registry.
import { execFile } from 'node:child_process';
import { cpSync, existsSync, readdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { promisify } from 'node:util';
import * as assert from 'uvu/assert';
import { suite } from '../../core/testing/suite.js';

const test = suite('the installed package', { timeoutMs: 550_000 });

const CONSUMER = `import { get, put, RingvaultError, type WriteResult } from 'ringvault';

// @ts-expect-error: if the types were missing, this would pass.
export const wrong = (): Promise<WriteResult> => put('name', 42);

await get('name', 'copy', { local: 'absent' }).catch((error: unknown) => {
  console.log(error instanceof RingvaultError && error.reason);
});
`;

async function run(cwd: string, program: string, ...args: string[]): Promise<string> {
  // What npm told this test about the checkout must not reach the npm that it starts.
  const env = Object.fromEntries(
    Object.entries(process.env).filter(([name]) => !/^npm_(?!config_)|_prefix$/.test(name)),
  );
  const { stdout } = await promisify(execFile)(program, args, { cwd, env }).catch((error) => {
    throw new Error(`${error.message}${error.stdout}`);
  });
  return stdout;
}

/** A repository of the working tree, so that uncommitted changes are tested too. */
async function copyOfCheckout(dir: string): Promise<string> {
  const files = await run(
    '.',
    'git',
    'ls-files',
    '-z',
    '--cached',
    '--others',
    '--exclude-standard',
  );
  for (const file of files.split('\0').filter(existsSync)) cpSync(file, join(dir, file));
  await run(dir, 'git', 'init', '--quiet');
  await run(dir, 'git', 'add', '--all');
  await run(
    dir,
    'git',
    '-c',
    'user.name=test',
    '-c',
    'user.email=test@example.com',
    'commit',
    '--message=test',
  );
  return dir;
}

async function checkInstallation(dir: string, spec: string): Promise<void> {
  writeFileSync(join(dir, 'package.json'), '{ "type": "module" }');
  await run(dir, 'npm', 'install', '--prefer-offline', '--no-audit', '--no-fund', spec);
  const bin = (name: string) => join(dir, 'node_modules/.bin', name);

  writeFileSync(join(dir, 'file'), 'a file to keep');
  assert.match(await run(dir, bin('ringvault'), 'demo', 'file'), /Repair[^]*matches the original/);
  assert.match(await run(dir, bin('kubectl-ringvault'), 'ls', '--help'), 'kubectl ringvault ls -A');

  writeFileSync(join(dir, 'consumer.ts'), CONSUMER);
  await run(
    dir,
    resolve('node_modules/.bin/tsc'),
    '--strict',
    '--module',
    'nodenext',
    'consumer.ts',
  );
  assert.is(await run(dir, process.execPath, 'consumer.js'), 'Unavailable\n');
}

test('runs the demo when installed from npm pack', async ({ tempDir }) => {
  const [checkout, packed] = [await copyOfCheckout(tempDir()), tempDir()];
  symlinkSync(resolve('node_modules'), join(checkout, 'node_modules'));
  await run(checkout, 'npm', 'pack', '--pack-destination', packed);
  await checkInstallation(tempDir(), join(packed, readdirSync(packed)[0]));
});

test('runs the demo when installed from a git URL', async ({ tempDir }) => {
  await checkInstallation(tempDir(), `git+file://${await copyOfCheckout(tempDir())}`);
});

test.run();
