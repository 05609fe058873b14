#!/usr/bin/env node
import { basename } from 'node:path';
import { CommanderError } from 'commander';
import { messageOf } from '../core/errors.js';
import { EXIT, exitCodeOf } from './exit-codes.js';
import { printable } from './output.js';
import { createProgram } from './program.js';

// A reader that has seen enough, such as `head`, is not a failure.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code === 'EPIPE') process.exit(EXIT.success.code);
  fail(error);
  process.exit();
});

const asPlugin = basename(process.argv[1] ?? '').startsWith('kubectl-');
const args = process.argv.slice(2);
// `--version` cannot be a global flag, because `get` has one that takes a number.
if (args[0] === '--version') args[0] = 'version';

await createProgram(asPlugin ? 'kubectl ringvault' : 'ringvault')
  .parseAsync(args, { from: 'user' })
  .catch(fail);

function fail(error: unknown): void {
  if (error instanceof CommanderError) {
    process.exitCode = error.exitCode === 0 ? EXIT.success.code : EXIT.invalid.code;
    return;
  }
  console.error(`error: ${messageOf(error).split('\n').map(printable).join('\n')}`);
  if (process.env.RINGVAULT_LOG_LEVEL === 'debug') console.error(error);
  process.exitCode = exitCodeOf(error);
}
