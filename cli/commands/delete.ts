import { Option, type Command } from 'commander';
import { RingvaultError } from '../../core/errors.js';
import { parseDuration } from '../../core/units.js';
import { connected, defineCommand, parsedBy, repeated, type GlobalOptions } from '../command.js';

interface Flags {
  filename?: string[];
  recursive?: boolean;
  ignoreNotFound?: boolean;
  wait: number;
}

export function deleteResources(): Command {
  return defineCommand('delete', {
    summary: 'Delete resources, as kubectl does',
    details: 'A peer goes only once its shards have moved, which `wait` waits for.',
    examples: [
      ['Drain and remove a peer', 'ringvault delete storagepeer peer-6'],
      ['Delete what a manifest made', 'ringvault delete -f examples/welcome.yaml'],
    ],
  })
    .argument('[kind]', 'such as storagepeer or sp, or KIND/NAME')
    .argument('[name...]', 'the names of the resources')
    .option('-f, --filename <path>', 'a manifest, a folder, or - for stdin; repeatable', repeated)
    .option('-R, --recursive', 'read sub-folders too')
    .option('--ignore-not-found', 'succeed if a resource does not exist')
    .addOption(
      new Option('--wait <duration>', 'how long to watch it go before leaving it to the operator')
        .argParser(parsedBy(parseDuration))
        .default(10_000, '10s'),
    )
    .action(async (kind: string | undefined, names: string[], flags: Flags, command: Command) => {
      if (!kind === !flags.filename) {
        throw new RingvaultError('Invalid', 'give either KIND and NAME, or -f');
      }
      const { readTargets } = await import('../manifests/apply.js');
      const { deleteTarget, namedTargets } = await import('../manifests/delete.js');
      const { namespace } = command.optsWithGlobals<GlobalOptions>();
      const targets = flags.filename
        ? await readTargets(flags.filename, { recursive: flags.recursive, namespace })
        : namedTargets([kind!, ...names]);
      await connected(command, async (connection) => {
        for (const target of targets) {
          console.log(await deleteTarget(connection, target, flags.wait, flags.ignoreNotFound));
        }
      });
    });
}
