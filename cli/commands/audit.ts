import type { Command } from 'commander';
import { RingvaultError } from '../../core/errors.js';
import { parseDuration } from '../../core/units.js';
import { connected, defineCommand, outputOption, parsedBy } from '../command.js';
import { age, print, printable, type OutputOptions } from '../output.js';

interface Options extends OutputOptions {
  now?: boolean;
  full?: boolean;
  timeout?: number;
}

/** By verdict: the reason that sets the exit code, and what to tell the user. */
const NOT_PASSED = {
  Failed: ['Damaged', 'is damaged; a repair starts by itself, and "ringvault wait" waits for it'],
  TimedOut: ['TimedOut', 'is not proven whole, as a peer did not answer; see "ringvault status"'],
  Offline: ['Unavailable', 'is not proven whole, as a peer is away; see "ringvault status"'],
} as const;

export function audit(): Command {
  const command = defineCommand('audit', {
    summary: "Show a file's latest verdict, or ask for a fresh one",
    details: 'It exits with 4 on damage, with 5 if a peer was offline and with 8 if one timed out.',
    examples: [
      ['What the auditors last found', 'ringvault audit ledger'],
      ['Check every byte on every peer', 'ringvault audit ledger --full'],
    ],
  })
    .argument('<name>', 'the name of the StoredFile')
    .option('--now', 'challenge the peers afresh, and look for missing shards')
    .option('--full', 'check every byte of every shard')
    .option('--timeout <duration>', 'how long to wait (default: 15m)', parsedBy(parseDuration))
    .addOption(outputOption());

  return command.action((name: string, { now, full, timeout, output }: Options) =>
    connected(command, async (connection) => {
      const { auditFile } = await import('../audit/audit-file.js');
      const verdict = await auditFile(connection, name, { now, full, timeoutMs: timeout });
      await print(verdict, output, ({ result, time, message }) => {
        const when = now || full ? '' : ` ${age(time)} ago`;
        return printable(`${name}: ${result}${when}. ${message}`);
      });
      if (verdict.result === 'Passed') return;
      const [reason, advice] = NOT_PASSED[verdict.result];
      throw new RingvaultError(reason, `${name} ${advice}`);
    }),
  );
}
