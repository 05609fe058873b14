import { InvalidArgumentError, type Command } from 'commander';
import type { OutsideOptions } from '../audit/outside-auditor.js';
import { defineCommand, interruption } from '../command.js';

export function auditor(): Command {
  return defineCommand('auditor', {
    summary: 'Audit one or several stores from outside, with their bundles',
    details:
      'It runs in the foreground, checks every proof itself, and keeps its own trust in each peer. Its metrics are those of any auditor, with the label "installation".',
    examples: [['Compare two providers', 'ringvault auditor --bundle acme.json globex.json']],
  })
    .requiredOption('--bundle <files...>', 'what "ringvault delegate" wrote')
    .option('--dir <dir>', 'keep trust and history in this folder (default: a temporary one)')
    .option('--period <duration>', 'the day of the trust schedule', '24h')
    .option('--timeout <duration>', 'the wait for the first try of a challenge', '10s')
    .option('--host <address>', 'where to serve /metrics', '127.0.0.1')
    .option('--port <port>', 'on which port (default: a free one)', port)
    .action(async (options: OutsideOptions) => {
      const { runOutsideAuditor } = await import('../audit/outside-auditor.js');
      await runOutsideAuditor(options, interruption());
    });
}

function port(text: string): number {
  if (/^\d{1,5}$/.test(text) && Number(text) < 65_536) return Number(text);
  throw new InvalidArgumentError('Give a whole number up to 65535.');
}
