import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { text } from 'node:stream/consumers';

export interface CommandOptions {
  input?: string | Uint8Array;
  env?: NodeJS.ProcessEnv;
}

/** Runs a program to its end and returns its output. A failure throws, with all that it printed. */
export async function run(argv: string[], { input, env }: CommandOptions = {}): Promise<string> {
  const child = spawn(argv[0]!, argv.slice(1), { env });
  // A program may exit without reading its input; its exit code tells the story.
  child.stdin.on('error', () => undefined).end(input);
  const [stdout, stderr, [code]] = await Promise.all([
    text(child.stdout),
    text(child.stderr),
    once(child, 'close'),
  ]);
  if (code === 0) return stdout;
  throw new Error(`${stderr}${stdout}\nexit code ${code}`, { cause: argv.join(' ') });
}
