import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { spawn } from 'node:child_process';
import { text } from 'node:stream/consumers';
import { pipeline } from 'node:stream/promises';
import { KUBECONFIG } from './kubectl.js';

interface Options {
  input?: Iterable<Uint8Array> | AsyncIterable<Uint8Array>;
  kubeconfig?: string;
}

export const sha256 = (bytes: Uint8Array | string): string =>
  createHash('sha256').update(bytes).digest('hex');

/** Runs the built command, with nothing but a kubeconfig. */
export function ringvault(words: string, options: Options = {}): Promise<string> {
  return runCommand(words, options, text);
}

/** Stores `bytes` as `file`, which is `-n NAMESPACE NAME`, and returns their digest. */
export async function put(file: string, bytes: Uint8Array, options: Options = {}): Promise<string> {
  await ringvault(`put ${file} -`, { ...options, input: [bytes] });
  return sha256(bytes);
}

export function digestOf(file: string, options: Options = {}): Promise<string> {
  return runCommand(`get ${file} -`, options, async (output) => {
    const hash = createHash('sha256');
    for await (const piece of output) hash.update(piece);
    return hash.digest('hex');
  });
}

async function runCommand(
  words: string,
  { input = [], kubeconfig = KUBECONFIG }: Options,
  consume: (output: NodeJS.ReadableStream) => Promise<string>,
): Promise<string> {
  const args = ['dist/ringvault.js', ...words.split(' '), `--kubeconfig=${kubeconfig}`];
  const child = spawn(process.execPath, args, { env: { PATH: process.env.PATH } });
  // A command that is refused stops reading; its exit code tells the story.
  pipeline(input, child.stdin).catch(() => undefined);
  const [output, errors, [code]] = await Promise.all([
    consume(child.stdout),
    text(child.stderr),
    once(child, 'close'),
  ]);
  if (code !== 0) throw new Error(`ringvault ${words}: exit code ${code}\n${errors}${output}`);
  return output;
}
