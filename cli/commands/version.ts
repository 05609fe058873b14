import type { Command } from 'commander';
import { VERSION } from '../../core/version.js';
import { defineCommand, outputOption } from '../command.js';
import { print, type OutputOptions } from '../output.js';

export function version(): Command {
  return defineCommand('version', {
    summary: 'Print the version of this command',
    examples: [['For a script', 'ringvault version -o json']],
  })
    .addOption(outputOption())
    .action(({ output }: OutputOptions) =>
      print({ version: VERSION }, output, () => `ringvault ${VERSION}`),
    );
}
