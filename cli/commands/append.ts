import type { Command } from 'commander';
import { defineCommand } from '../command.js';
import { contentAt, ifMatchOption, runWrite, withWriteFlags } from '../files/write-command.js';

export function append(): Command {
  const command = defineCommand('append', {
    summary: 'Add bytes at the end of a file',
    examples: [['Add a line', 'date | ringvault append ledger -']],
  })
    .argument('<name>', 'the name of the StoredFile')
    .argument('<file>', 'the file to add, or - for stdin')
    .addOption(ifMatchOption());
  return withWriteFlags(command).action((name: string, file: string) =>
    runWrite(command, name, ({ editFile }, connection, options) =>
      editFile(connection, name, { at: 'end', insert: contentAt(file) }, options),
    ),
  );
}
