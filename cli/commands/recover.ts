import type { Command } from 'commander';
import { RingvaultError } from '../../core/errors.js';
import type { Recovery } from '../../operator/gateway/api.js';
import { connected, defineCommand, outputOption } from '../command.js';
import { plural, print, printable, type OutputOptions } from '../output.js';

export function recover(): Command {
  const command = defineCommand('recover', {
    summary: 'Bring back every file from the master key and the peers alone',
    details:
      'It makes a StoredFile, with all its versions, for each file that the peers hold and that was not deleted. It removes nothing, and can be run again.',
    examples: [['After the cluster, or the state of a local store, was lost', 'ringvault recover']],
  }).addOption(outputOption());
  return command.action(async ({ output }: OutputOptions) => {
    const recovery = await connected(command, ({ gateway }) =>
      gateway.json<Recovery>('POST', '/v1/recover'),
    );
    await print(recovery, output, describe);
    if (recovery.failed.length) {
      throw new RingvaultError(
        'Incomplete',
        `${plural(recovery.failed.length, 'file')} could not be recovered; mend the causes above, and run this again`,
      );
    }
  });
}

function describe({ recovered, existing, deleted, failed, unreachable }: Recovery): string {
  return [
    ...recovered.map((file) => `recovered ${file}`),
    ...deleted.map((file) => `${file} was deleted; "ringvault undelete" brings it back`),
    ...failed.map(({ file, message }) => `${file} failed: ${message}`),
    ...unreachable.map((peer) => `${peer} did not answer; run this again when it is back`),
    `${plural(recovered.length, 'file')} recovered, ${existing.length} already there`,
  ]
    .map(printable)
    .join('\n');
}
