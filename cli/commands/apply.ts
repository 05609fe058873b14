import type { Command } from 'commander';
import {
  connected,
  defineCommand,
  outputOption,
  repeated,
  type GlobalOptions,
} from '../command.js';
import { print, type OutputOptions } from '../output.js';

interface Flags extends OutputOptions {
  filename: string[];
  recursive?: boolean;
  dryRun?: boolean;
}

export function apply(): Command {
  return defineCommand('apply', {
    summary: 'Create or update resources from manifests, as kubectl does',
    details:
      'It takes StoragePeers, StoredFiles, AuditPolicies, ConfigMaps and Secrets, and applies nothing unless all are valid.',
    examples: [
      ['Apply a folder', 'ringvault apply -f examples/'],
      [
        'Check a manifest, with no store running',
        'ringvault apply -f examples/welcome.yaml --dry-run',
      ],
    ],
  })
    .requiredOption(
      '-f, --filename <path>',
      'a file, a folder, or - for stdin; repeatable',
      repeated,
    )
    .option('-R, --recursive', 'read sub-folders too')
    .option('--dry-run', 'only check the manifests')
    .addOption(outputOption())
    .action(async ({ filename, recursive, dryRun, output }: Flags, command: Command) => {
      const { applyTarget, labelOf, readTargets } = await import('../manifests/apply.js');
      const { namespace } = command.optsWithGlobals<GlobalOptions>();
      const targets = await readTargets(filename, { recursive, namespace });
      if (dryRun) {
        const lines = targets.map((target) => `${labelOf(target)} is valid`);
        return print(
          targets.map(({ object }) => object),
          output,
          () => lines.join('\n'),
        );
      }
      const applied: object[] = [];
      await connected(command, async (connection) => {
        for (const target of targets) {
          const { object, outcome } = await applyTarget(connection, target);
          applied.push(object);
          if (!output) console.log(`${labelOf(target)} ${outcome}`);
        }
      });
      return print(applied, output, () => '');
    });
}
