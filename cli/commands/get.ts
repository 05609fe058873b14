import type { Command } from 'commander';
import { connected, defineCommand, interruption, positiveInteger } from '../command.js';
import type { GetOptions } from '../files/types.js';
import { withProgress } from '../progress.js';

export function get(): Command {
  return defineCommand('get', {
    summary: 'Read a file, or a part of it',
    details: 'Every byte is verified first. The destination is replaced whole, or left as it was.',
    examples: [
      ['Restore into this folder, under its own name', 'ringvault get ledger .'],
      ['Print the first 100 bytes of version 2', 'ringvault get ledger - --version 2 --range 0-99'],
    ],
  })
    .argument('<name>', 'the name of the StoredFile')
    .argument('<dest>', 'a file, a folder, or - for stdout')
    .option('--range <start-end>', 'these bytes only, as in HTTP: 0-99, 100- or -100')
    .option('--version <number>', 'this version, from 1, and not the latest', positiveInteger)
    .action(async (name: string, dest: string, flags: GetOptions, command: Command) => {
      const { saveFile, printFile } = await import('../files/save.js');
      await connected(command, (connection) => {
        // A bar would be mixed into content that goes to the same terminal.
        if (dest === '-' && process.stdout.isTTY) return printFile(connection, name, flags);
        return withProgress(name, async (onProgress) => {
          if (dest === '-') await printFile(connection, name, { ...flags, onProgress });
          else
            await saveFile(connection, name, dest, {
              ...flags,
              onProgress,
              signal: interruption(),
            });
        });
      });
    });
}
