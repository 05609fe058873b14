import { resolve } from 'node:path';
import type { Command } from 'commander';
import { defineCommand, interruption } from '../command.js';

export function demo(): Command {
  return defineCommand('demo', {
    summary: 'Store, damage, repair and read back a file, in a temporary store',
    details: 'It needs nothing but Node, and leaves nothing behind.',
    examples: [['With a file of your own', 'ringvault demo ledger.tar']],
  })
    .argument('[file]', 'the file to store (default: the node program)')
    .action(async (file: string | undefined) => {
      // `npm start` moves to the package's folder, and says where it was called from.
      const from = process.env.npm_lifecycle_event === 'start' ? process.env.INIT_CWD : undefined;
      const { runDemo } = await import('../demo/story.js');
      await runDemo(resolve(from ?? '', file ?? process.execPath), interruption());
    });
}
