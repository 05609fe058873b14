import { once } from 'node:events';
import { InvalidArgumentError, type Command } from 'commander';
import { RingvaultError } from '../../core/errors.js';
import { defineCommand, interruption, repeated, type GlobalOptions } from '../command.js';
import { plural, printable } from '../output.js';

const MAX_PEERS = 64;

export function local(): Command {
  return defineCommand('local', { summary: 'Run a whole store on this machine' }).addCommand(up());
}

function up(): Command {
  return defineCommand('up', {
    summary: 'Run a local store in the foreground',
    details:
      'It prints a line that starts with "ready", and stops on Ctrl-C. In a folder that holds a store, it resumes.',
    examples: [
      ['Six peers under ./store', 'ringvault local up --dir store --peers 6'],
      [
        'Let http sources reach this machine',
        'ringvault local up --dir store --set sources.allowedNetworks=127.0.0.0/8',
      ],
    ],
  })
    .option('--dir <dir>', 'the folder of the store (default: that of --local)')
    .option(
      '--peers <count>',
      'have at least this many peers (default: 6 in a new store)',
      peerCount,
    )
    .option(
      '--set <name=value>',
      "a setting, as under the chart's `settings`; repeatable",
      repeated,
    )
    .action(async (flags: { dir?: string; peers?: number; set?: string[] }, command: Command) => {
      const dir = flags.dir ?? command.optsWithGlobals<GlobalOptions>().local;
      if (!dir) throw new RingvaultError('Invalid', 'say where the store is, with --dir');
      const stopped = once(interruption(), 'abort');
      const { startLocal } = await import('../local/start.js');
      const notice = (text: string): void => console.error(`notice: ${printable(text)}`);
      const store = await startLocal({ dir, peers: flags.peers, settings: flags.set, notice });
      console.log(`ready: ${plural(store.peers, 'peer')}, metrics at ${store.url}/metrics`);
      await stopped;
      await store.close();
      // Work that was cut off may still hold a timer or a socket.
      process.exit();
    });
}

function peerCount(text: string): number {
  if (/^[0-9]{1,2}$/.test(text) && Number(text) <= MAX_PEERS) return Number(text);
  throw new InvalidArgumentError(`Give a whole number from 0 to ${MAX_PEERS}.`);
}
