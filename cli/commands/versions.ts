import type { Command } from 'commander';
import { formatSize } from '../../core/units.js';
import type { VersionInfo } from '../../operator/gateway/api.js';
import { connected, defineCommand, outputOption } from '../command.js';
import { print, table, type OutputOptions } from '../output.js';

export function versions(): Command {
  return defineCommand('versions', {
    summary: 'List the versions of a file',
    examples: [['With ETags and whole digests', 'ringvault versions ledger -o json']],
  })
    .argument('<name>', 'the name of the StoredFile')
    .addOption(outputOption())
    .action(async (name: string, { output }: OutputOptions, command: Command) => {
      const { filePath } = await import('../connect/gateway-client.js');
      const found = await connected(command, ({ gateway, namespace }) =>
        gateway.json<VersionInfo[]>('GET', filePath(namespace, name, 'versions')),
      );
      await print(found, output, asTable);
    });
}

function asTable(found: VersionInfo[]): string {
  return table(
    ['VERSION', 'TIME', 'SIZE', 'REDUNDANCY', 'SHA256', 'FILE NAME'],
    found.map(({ version, time, size, redundancy, sha256, fileName }) => [
      version,
      time.replace(/\.\d+Z$/, 'Z'),
      formatSize(size),
      redundancy,
      sha256?.slice(0, 12),
      fileName,
    ]),
  );
}
