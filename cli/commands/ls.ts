import type { Command } from 'commander';
import { formatSize } from '../../core/units.js';
import type { DeletedFile } from '../../operator/gateway/api.js';
import { connected, defineCommand, listedNamespace, outputOption } from '../command.js';
import { print, table, type OutputOptions } from '../output.js';

export function ls(): Command {
  return defineCommand('ls', {
    summary: 'List files',
    examples: [
      ['In every namespace', 'ringvault ls -A'],
      ['Those that can still be brought back', 'ringvault ls --deleted'],
    ],
  })
    .option('--deleted', 'list deleted files that are not yet purged')
    .addOption(outputOption())
    .action(({ deleted, output }: OutputOptions & { deleted?: true }, command: Command) =>
      connected(command, async (connection) => {
        const namespace = listedNamespace(command, connection);
        const noneFound = (): string => {
          console.error(`No files found${namespace ? ` in namespace ${namespace}` : ''}.`);
          return '';
        };
        if (deleted) {
          const query = { namespace };
          const files = await connection.gateway.json<DeletedFile[]>('GET', '/v1/deleted', {
            query,
          });
          return print(files, output, () => (files.length ? deletedTable(files) : noneFound()));
        }
        const { fileTable, listFiles } = await import('../status/files.js');
        const files = await listFiles(connection.resources, namespace);
        return print(files, output, () =>
          files.length ? fileTable(files, !namespace) : noneFound(),
        );
      }),
    );
}

function deletedTable(files: DeletedFile[]): string {
  return table(
    ['NAMESPACE', 'NAME', 'SIZE', 'VERSIONS', 'DELETED', 'KEPT UNTIL'],
    files.map(({ namespace, name, size, versions, deleteTime, purgeTime }) => [
      namespace,
      name,
      formatSize(size),
      versions,
      ...[deleteTime, purgeTime ?? 'retained'].map((time) => time?.replace(/\.\d+Z$/, 'Z')),
    ]),
  );
}
