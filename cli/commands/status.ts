import type { Command } from 'commander';
import { connected, defineCommand, listedNamespace, outputOption } from '../command.js';
import { print, type OutputOptions } from '../output.js';

export function status(): Command {
  return defineCommand('status', {
    summary: 'Show the peers, their trust, the files and any migration',
    examples: [
      ['Everything, in every namespace', 'ringvault status -A'],
      ['As {peers, files, policies, ring}', 'ringvault status -o json'],
    ],
  })
    .addOption(outputOption())
    .action(async ({ output }: OutputOptions, command: Command) => {
      const { describeStatus, gatherStatus } = await import('../status/status.js');
      const gathered = await connected(command, (connection) =>
        gatherStatus(connection.resources, listedNamespace(command, connection)),
      );
      await print(gathered, output, describeStatus);
    });
}
