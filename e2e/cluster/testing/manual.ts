import { readFile } from 'node:fs/promises';
import { delimiter } from 'node:path';
import { run } from '../../tools/command.js';
import { TOOLS_DIR } from '../../tools/tools.js';
import { KUBECONFIG } from './kubectl.js';
import { SYSTEM } from './system-namespace.js';

/** Runs, in `dir`, the block of commands in docs/PAGE.md that begins with `start`. */
export async function fromManual(page: string, start: string, dir = '.'): Promise<string> {
  const blocks = (await readFile(`docs/${page}.md`, 'utf8')).matchAll(/```sh\n([^]*?)```/g);
  const commands = [...blocks].map(([, block]) => block!).find((block) => block.startsWith(start));
  if (!commands) throw new Error(`docs/${page}.md has no commands that begin with: ${start}`);
  const script = `cli="$PWD/dist/ringvault.js"
    ringvault() { node "$cli" "$@"; }
    cd "$1"
    ${commands.replaceAll('ringvault-system', SYSTEM)}`;
  return run(['sh', '-e', '-c', script, 'sh', dir], {
    env: { KUBECONFIG, PATH: TOOLS_DIR + delimiter + process.env.PATH, HOME: process.env.HOME },
  });
}
