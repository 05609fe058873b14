import { Option, type Command } from 'commander';
import { parseDuration } from '../../core/units.js';
import { connected, defineCommand, parsedBy } from '../command.js';

export function key(): Command {
  return defineCommand('key', {
    summary: 'Export or rotate the master key, or give a file a new key',
  })
    .addCommand(exportCommand())
    .addCommand(rotate())
    .addCommand(reencrypt());
}

function exportCommand(): Command {
  const command = defineCommand('export', {
    summary: 'Print the master key',
    details:
      'With it and the peers, everything can be recovered; without it, nothing. Keep a copy outside the cluster.',
    examples: [['To a file that only you can read', 'ringvault key export --file master-key.txt']],
  }).option('--file <file>', 'write it to this new, private file (default: stdout)');
  return command.action(async ({ file }: { file?: string }) => {
    const { exportKey } = await import('../ring/keys.js');
    await connected(command, ({ keys }) => exportKey(keys, file));
  });
}

function rotate(): Command {
  const command = defineCommand('rotate', {
    summary: 'Rotate the master key',
    details:
      'Every head and file key is sealed anew, and no data is rewritten. Earlier exports no longer open them.',
    examples: [
      ['Saving the new key before it is used', 'ringvault key rotate --file master-key-2.txt'],
    ],
  })
    .option('--file <file>', 'first write the new key to this new, private file')
    .addOption(timeoutOption());
  return command.action(async (options: { file?: string; timeout: number }) => {
    const { rotateKey } = await import('../ring/keys.js');
    await connected(command, (connection) => rotateKey(connection, options));
    console.log('rotated the master key');
  });
}

function reencrypt(): Command {
  const command = defineCommand('reencrypt', {
    summary: 'Write every version of a file again, under a new file key',
    details: 'The file stays readable, and the work goes on if this command is stopped.',
    examples: [['After a key may have leaked', 'ringvault key reencrypt ledger']],
  })
    .argument('<name>', 'the name of the StoredFile')
    .addOption(timeoutOption());
  return command.action(async (name: string, { timeout }: { timeout: number }) => {
    const { reencryptFile } = await import('../ring/keys.js');
    await connected(command, (connection) => reencryptFile(connection, name, timeout));
    console.log(`re-encrypted ${name}`);
  });
}

function timeoutOption(): Option {
  return new Option('--timeout <duration>', 'how long to wait for the end')
    .argParser(parsedBy(parseDuration))
    .default(3_600_000, '1h');
}
