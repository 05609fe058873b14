import { InvalidArgumentError, type Command } from 'commander';
import { RingvaultError } from '../../core/errors.js';
import { parseSize } from '../../core/units.js';
import { defineCommand, parsedBy } from '../command.js';
import { contentAt, ifMatchOption, runWrite, withWriteFlags } from '../files/write-command.js';

interface Flags {
  at: number;
  remove?: number;
  insert?: string;
}

export function edit(): Command {
  const command = defineCommand('edit', {
    summary: 'Insert, replace or remove bytes',
    details: 'It makes a new version, and neither reads nor rewrites the rest of the file.',
    examples: [
      [
        'Insert a file after the first 4096 bytes',
        'ringvault edit ledger --at 4096 --insert entry.txt',
      ],
      [
        'Replace the first three bytes',
        'printf new | ringvault edit ledger --at 0 --remove 3 --insert -',
      ],
    ],
  })
    .argument('<name>', 'the name of the StoredFile')
    .requiredOption('--at <offset>', 'where, in bytes from 0, such as 4096 or 64Mi', byteCount)
    .option('--remove <bytes>', 'how many bytes to take out there', byteCount)
    .option('--insert <file>', 'the file to put in there, or - for stdin')
    .addOption(ifMatchOption());
  return withWriteFlags(command).action((name: string, { at, remove, insert }: Flags) => {
    if (remove === undefined && insert === undefined) {
      throw new RingvaultError(
        'Invalid',
        'there is nothing to do; give --remove, --insert or both',
      );
    }
    const content = insert === undefined ? undefined : contentAt(insert);
    return runWrite(command, name, ({ editFile }, connection, options) =>
      editFile(connection, name, { at, remove, insert: content }, options),
    );
  });
}

function byteCount(text: string): number {
  // "1.000" is a thousand to some people, and must not quietly be one.
  if (text.includes('.')) throw new InvalidArgumentError('Give a whole number, like 4096 or 64Mi.');
  return parsedBy(parseSize)(text);
}
