import { Option, type Command } from 'commander';
import { defineCommand, positiveInteger } from '../command.js';
import type { PutOptions } from '../files/types.js';
import { contentAt, ifMatchOption, runWrite, withWriteFlags } from '../files/write-command.js';

export function put(): Command {
  const command = defineCommand('put', {
    summary: 'Store a file, or a new version of it',
    details:
      'Only blocks that changed go to the peers. After an interruption, the same command resumes. It returns when the file is Ready.',
    examples: [
      [
        'Store a file so that any two peers may be lost',
        'ringvault put ledger ledger.tar --redundancy 4+2',
      ],
      [
        'Store what a program prints',
        'tar -c records | ringvault put records - --file-name records.tar',
      ],
    ],
  })
    .argument('<name>', 'the name of the StoredFile')
    .argument('<file>', 'the file to store, or - for stdin')
    .option('--redundancy <data+parity>', 'how many data and parity shards (a new file: 3+2)')
    .addOption(
      new Option('--copies <count>', 'keep whole copies instead')
        .argParser(positiveInteger)
        .conflicts('redundancy'),
    )
    .option('--policy <name>', 'the AuditPolicy that audits it')
    .option('--file-name <name>', "the file's own name, if not the one that it has here")
    .option('--sha256 <hex>', 'store nothing unless the content has this digest')
    .addOption(ifMatchOption());
  return withWriteFlags(command).action((name: string, file: string, flags: PutOptions) =>
    runWrite(command, name, ({ putFile }, connection, options) =>
      putFile(connection, name, contentAt(file), { ...flags, ...options }),
    ),
  );
}
