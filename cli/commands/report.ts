import { writeFile } from 'node:fs/promises';
import { InvalidArgumentError, Option, type Command } from 'commander';
import { parseDuration } from '../../core/units.js';
import { connected, defineCommand, outputOption, parsedBy } from '../command.js';
import { localFileError } from '../files/local-error.js';
import { plural } from '../output.js';

const MAX_PERIOD = '36500d';

interface Options {
  since: number;
  output: 'html' | 'json' | 'csv';
}

export function report(): Command {
  return defineCommand('report', {
    summary: 'Print the evidence of a period, for the records',
    details:
      "It covers every namespace: the ring, trust over time, each peer's record, each file's last proof, and every incident with its repair. The JSON is signed.",
    examples: [
      ['A page to read or print', 'ringvault report --since 30d > report.html'],
      ['The signed original', 'ringvault report --since 30d -o json > report.json'],
    ],
  })
    .addOption(
      new Option('--since <duration>', 'how far back to go')
        .argParser(period)
        .default(parseDuration('30d'), '30d'),
    )
    .addOption(outputOption(['html', 'json', 'csv']).default('html'))
    .action(async ({ since, output }: Options, command: Command) => {
      const { fetchReport, requireAuthentic } = await import('../report/report.js');
      const { toHtml } = await import('../report/page.js');
      const { toCsv } = await import('../report/csv.js');
      const json = (value: object): string => `${JSON.stringify(value, undefined, 2)}\n`;
      const made = await connected(command, (connection) => fetchReport(connection, since));
      process.stdout.write({ html: toHtml, csv: toCsv, json }[output](made));
      requireAuthentic(made);
    })
    .addCommand(verify())
    .addCommand(key());
}

function verify(): Command {
  return defineCommand('verify', {
    summary: 'Check that a JSON report is as the store issued it',
    details:
      'It checks every signature, and works every figure out again. It exits with 4 if anything was altered, and with 6 if the report was made with another key.',
    examples: [
      ['Against the store', 'ringvault report verify report.json'],
      [
        'With no store, and drawn as a page',
        'ringvault report verify report.json --key="$KEY" --html report.html',
      ],
    ],
  })
    .argument('<file>', 'the report, or - for standard input')
    .option('--key <key>', 'what "ringvault report key" printed (default: ask the store)')
    .option('--html <file>', 'write the verified report to this file, as a page')
    .action(async (file: string, options: { key?: string; html?: string }, command: Command) => {
      const { readReport, verifyReport } = await import('../report/verify.js');
      const claimed = await readReport(file);
      const verified = verifyReport(claimed, options.key ?? (await storeKey(command)));
      if (options.html) {
        const { toHtml } = await import('../report/page.js');
        await writeFile(options.html, toHtml(verified)).catch(
          localFileError('write', options.html),
        );
      }
      const { evidence, summary } = verified;
      console.log(
        `verified: ${plural(evidence.statements.length, 'signed statement')} of store ${evidence.vaultId}, ` +
          `from ${evidence.since} to ${evidence.until}\nIts verdict is ${summary.verdict}, with ` +
          `${summary.provenFiles} of ${plural(summary.files, 'file')} proven and ${plural(summary.incidents, 'incident')}.`,
      );
    });
}

function key(): Command {
  return defineCommand('key', {
    summary: 'Print the public key that verifies reports',
    details: 'It lasts as long as the store. Give it to readers once, apart from any report.',
  }).action(async (_options: object, command: Command) => console.log(await storeKey(command)));
}

async function storeKey(command: Command): Promise<string> {
  const { auditorKeyOf } = await import('../report/report.js');
  return connected(command, ({ resources }) => auditorKeyOf(resources));
}

function period(text: string): number {
  const ms = parsedBy(parseDuration)(text);
  if (ms > 0 && ms <= parseDuration(MAX_PERIOD)) return ms;
  throw new InvalidArgumentError(`Give a period longer than zero, and of at most ${MAX_PERIOD}.`);
}
