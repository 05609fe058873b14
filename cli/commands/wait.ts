import { Option, type Command } from 'commander';
import { parseDuration } from '../../core/units.js';
import { connected, defineCommand, parsedBy } from '../command.js';

export function wait(): Command {
  return defineCommand('wait', {
    summary: 'Wait until the store is at rest',
    details:
      'That is when everything is Ready, in every namespace, and nothing is due to be moved, repaired or dropped. With names, it waits only for those files to be Ready.',
    examples: [
      ['After adding a peer', 'ringvault wait --timeout 10m'],
      ['After applying one file', 'ringvault wait ledger'],
    ],
  })
    .argument('[name...]', 'the names of StoredFiles')
    .addOption(
      new Option('--timeout <duration>', 'how long to wait')
        .argParser(parsedBy(parseDuration))
        .default(60_000, '60s'),
    )
    .action(async (names: string[], { timeout }: { timeout: number }, command: Command) => {
      const { pendingWork, unreadyFiles, waitForNone } = await import('../status/wait.js');
      await connected(command, ({ resources, namespace }) =>
        waitForNone(
          () => (names.length ? unreadyFiles(resources, namespace, names) : pendingWork(resources)),
          timeout,
        ),
      );
    });
}
