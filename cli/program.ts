import { Command, Option } from 'commander';
import { examplesOf } from './command.js';
import { version } from './commands/version.js';
import { EXIT } from './exit-codes.js';

/** In the order of `--help`. Every command is loaded on every run, so each imports its work late. */
const COMMANDS: Record<string, (() => Command)[]> = {
  'Files:': [
    // put, get, …
  ],
  'Audits:': [
    // audit, report, delegate, auditor
  ],
  'The ring:': [
    // status, wait, ring, key, recover
  ],
  'Local mode:': [
    // demo, local, apply, delete
  ],
  'Other:': [version],
};

export function createProgram(invokedAs = 'ringvault'): Command {
  const program = new Command(invokedAs)
    .description('Keep files on storage you need not trust, and keep proving that they are there.')
    .addOption(
      new Option('--local <dir>', 'use the local store in this folder').env('RINGVAULT_LOCAL'),
    )
    .option('-n, --namespace <name>', "the files' namespace (default: the context's)")
    .option('-A, --all-namespaces', 'list files in every namespace')
    .option('--context <name>', 'the kubeconfig context to use')
    .option('--kubeconfig <file>', 'the kubeconfig to use')
    .addOption(
      new Option('--gateway <url>', 'reach the gateway here, without a port-forward').env(
        'RINGVAULT_GATEWAY',
      ),
    )
    .addHelpText('after', exitCodeHelp());
  for (const [group, commands] of Object.entries(COMMANDS)) {
    for (const create of commands) program.addCommand(create().helpGroup(group));
  }
  program.commandsGroup('Other:').helpCommand('help [command]', 'Show the help of a command');
  configure(program, invokedAs);
  return program;
}

function configure(command: Command, invokedAs: string): void {
  command.exitOverride().configureHelp({ showGlobalOptions: true });
  const examples = examplesOf(command).map(
    ([purpose, line]) => `  # ${purpose}\n  ${line.replace(/\bringvault(?= )/g, invokedAs)}`,
  );
  if (examples.length) command.addHelpText('after', `\nExamples:\n${examples.join('\n\n')}`);
  for (const child of command.commands) configure(child, invokedAs);
}

function exitCodeHelp(): string {
  const lines = Object.values(EXIT).map(
    ({ code, meaning }) => `  ${`${code}`.padEnd(5)}${meaning}`,
  );
  return `\nExit codes:\n${lines.join('\n')}`;
}
