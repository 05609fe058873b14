import { Command, Option } from 'commander';
import { examplesOf } from './command.js';
import { append } from './commands/append.js';
import { apply } from './commands/apply.js';
import { audit } from './commands/audit.js';
import { auditor } from './commands/auditor.js';
import { completeWords, completion } from './commands/completion.js';
import { delegate } from './commands/delegate.js';
import { deleteResources } from './commands/delete.js';
import { demo } from './commands/demo.js';
import { edit } from './commands/edit.js';
import { get } from './commands/get.js';
import { key } from './commands/key.js';
import { local } from './commands/local.js';
import { ls } from './commands/ls.js';
import { put } from './commands/put.js';
import { recover } from './commands/recover.js';
import { ring } from './commands/ring.js';
import { report } from './commands/report.js';
import { rm } from './commands/rm.js';
import { rollback } from './commands/rollback.js';
import { status } from './commands/status.js';
import { undelete } from './commands/undelete.js';
import { version } from './commands/version.js';
import { versions } from './commands/versions.js';
import { wait } from './commands/wait.js';
import { EXIT } from './exit-codes.js';

/** In the order of `--help`. Every command is loaded on every run, so each imports its work late. */
const COMMANDS: Record<string, (() => Command)[]> = {
  'Files:': [put, get, edit, append, ls, versions, rollback, rm, undelete],
  'Audits:': [audit, report, delegate, auditor],
  'The ring:': [status, wait, ring, key, recover],
  'Local mode:': [demo, local, apply, deleteResources],
  'Other:': [version, completion],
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
  program.addCommand(completeWords(), { hidden: true });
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
