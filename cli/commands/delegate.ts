import { rm, writeFile } from 'node:fs/promises';
import { Option, type Command } from 'commander';
import { parseDuration } from '../../core/units.js';
import { connected, defineCommand, outputOption, parsedBy } from '../command.js';
import type { Connection } from '../connect/connection.js';
import { localFileError } from '../files/local-error.js';
import { print, table, type OutputOptions } from '../output.js';

interface Options extends OutputOptions {
  expires?: number;
  url?: string;
  file?: string;
  list?: boolean;
  revoke?: string;
}

const CREATING = ['expires', 'url', 'file'];

export function delegate(): Command {
  const command = defineCommand('delegate', {
    summary: 'Write a bundle with which somebody else can audit this store',
    details:
      'Its holder runs "ringvault auditor", and can challenge the peers and read their encrypted shards. They learn no names or keys, and can change nothing.',
    examples: [
      ['For a quarter', 'ringvault delegate acme --expires 90d --file acme.json'],
      ['End it early', 'ringvault delegate --revoke acme'],
    ],
  })
    .argument(
      '[name]',
      "what to call it, here and in the holder's metrics (default: a random name)",
    )
    .option('--expires <duration>', 'how long it lasts (default: 30d)', parsedBy(parseDuration))
    .option('--url <url>', 'where its holder reaches the gateway (default: the address inside)')
    .option('--file <file>', 'write it to this new, private file (default: stdout)')
    .addOption(
      new Option('--list', 'list the delegations in force').conflicts([...CREATING, 'revoke']),
    )
    .addOption(new Option('--revoke <name>', 'end a delegation at once').conflicts(CREATING))
    .addOption(outputOption());

  return command.action((name: string | undefined, options: Options) =>
    connected(command, async (connection) => {
      const { listDelegations, revoke } = await import('../audit/delegations.js');
      if (options.list) {
        await print(await listDelegations(connection), options.output, (all) =>
          table(
            ['NAME', 'EXPIRES', 'PUBLIC KEY'],
            all.map((each) => [each.name, each.expiryTime, each.publicKey]),
          ),
        );
      } else if (options.revoke !== undefined) {
        await revoke(connection, options.revoke);
        console.log(`revoked ${options.revoke}`);
      } else {
        await create(connection, name ?? `delegate-${crypto.randomUUID().slice(0, 8)}`, options);
      }
    }),
  );
}

async function create(connection: Connection, name: string, options: Options): Promise<void> {
  const { admit, newBundle } = await import('../audit/delegations.js');
  const { file, url, expires: lifetimeMs = parseDuration('30d') } = options;
  const bundle = await newBundle(connection, { name, lifetimeMs, url });
  const text = `${JSON.stringify(bundle, undefined, 2)}\n`;
  // The file comes first, so that no key is admitted which nobody has.
  if (file)
    await writeFile(file, text, { flag: 'wx', mode: 0o600 }).catch(localFileError('write', file));
  await admit(connection, bundle).catch(async (error: unknown) => {
    if (file) await rm(file);
    throw error;
  });
  if (!file) process.stdout.write(text);
  console.error(`delegated to ${name} until ${bundle.expiryTime}, by way of ${bundle.url}`);
}
