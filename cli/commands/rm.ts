import type { Command } from 'commander';
import { connected, defineCommand } from '../command.js';

export function rm(): Command {
  return defineCommand('rm', {
    summary: 'Delete files',
    details: 'For a while, a week by default, `undelete` can bring them back.',
    examples: [
      ['Delete a file', 'ringvault rm ledger'],
      ['Delete it for good, and free its space', 'ringvault rm ledger --purge'],
    ],
  })
    .argument('<name...>', 'the names of the StoredFiles')
    .option('--purge', 'drop the content at once, also of a file deleted earlier')
    .action(async (names: string[], { purge }: { purge?: true }, command: Command) => {
      const { filePath } = await import('../connect/gateway-client.js');
      await connected(command, async ({ gateway, namespace }) => {
        for (const name of names) {
          await gateway.json('DELETE', filePath(namespace, name), { query: { purge } });
          console.log(`${name}: ${purge ? 'purged' : 'deleted'}`);
        }
      });
    });
}
