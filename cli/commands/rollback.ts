import type { Command } from 'commander';
import { defineCommand, positiveInteger } from '../command.js';
import { ifMatchOption, runWrite, withWriteFlags } from '../files/write-command.js';

export function rollback(): Command {
  const command = defineCommand('rollback', {
    summary: 'Make an earlier version the latest again',
    details: 'It becomes a new version, so the rollback can be undone too. No content is copied.',
    examples: [['Go back to what version 2 held', 'ringvault rollback ledger 2']],
  })
    .argument('<name>', 'the name of the StoredFile')
    .argument('<version>', 'the version to go back to', positiveInteger)
    .addOption(ifMatchOption());
  return withWriteFlags(command).action((name: string, version: number) =>
    runWrite(command, name, ({ restoreFile }, connection, options) =>
      restoreFile(connection, name, { version }, options),
    ),
  );
}
