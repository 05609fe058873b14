import { Option, type Command } from 'commander';
import {
  connected,
  defineCommand,
  interruption,
  listedNamespace,
  outputOption,
} from '../command.js';
import { print, type OutputOptions } from '../output.js';
import type { Status } from '../status/status.js';

interface Options extends OutputOptions {
  watch?: boolean;
  color: 'auto' | 'always' | 'never';
}

export function status(): Command {
  return defineCommand('status', {
    summary: 'Show on one screen whether the files are safe, and which peer is to blame',
    details: 'Long lists are cut to their worst rows; "ringvault ls" and -o json have them all.',
    examples: [
      ['The files of every namespace, kept up to date', 'ringvault status -A --watch'],
      ['As {peers, files, policies, ring}', 'ringvault status -o json'],
    ],
  })
    .option(
      '-w, --watch',
      'keep it up to date until Ctrl-C; with -o json, one line for each change',
    )
    .addOption(
      new Option('--color <when>', 'colour the verdict')
        .choices(['auto', 'always', 'never'])
        .default('auto'),
    )
    .addOption(outputOption())
    .action(async ({ output, watch, color }: Options, command: Command) => {
      const { gatherStatus } = await import('../status/status.js');
      const { describeStatus } = await import('../status/screen.js');
      const { watchStatus } = await import('../status/watch.js');
      const { stdout } = process;
      const colour = color === 'auto' ? stdout.isTTY && stdout.hasColors() : color === 'always';
      const redraw = stdout.isTTY && !output;

      await connected(command, async (connection) => {
        const namespace = listedNamespace(command, connection);
        const gather = (): Promise<Status> => gatherStatus(connection.resources, namespace);
        const show = (found: Status): Promise<void> =>
          print(found, output, () => describeStatus(found, { namespace, colour }));
        if (!watch) return show(await gather());

        const showChange = async (found: Status): Promise<void> => {
          if (output === 'json') return console.log(JSON.stringify(found));
          if (!redraw) console.log('---');
          await show(found);
        };
        await watchStatus(gather, showChange, { redraw, signal: interruption() });
      });
    });
}
