import type { Command } from 'commander';
import { defineCommand } from '../command.js';
import { runWrite, withWriteFlags } from '../files/write-command.js';

export function undelete(): Command {
  const command = defineCommand('undelete', {
    summary: 'Bring back a deleted file',
    details: 'This works until the file is purged; `ls --deleted` says when that is.',
    examples: [['Undo a deletion', 'ringvault undelete ledger']],
  }).argument('<name>', 'the name that the StoredFile had');
  return withWriteFlags(command).action((name: string) =>
    runWrite(command, name, ({ restoreFile }, connection, options) =>
      restoreFile(connection, name, 'deleted', options),
    ),
  );
}
