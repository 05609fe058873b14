import { Argument, type Command } from 'commander';
import { connected, defineCommand, outputOption, positiveInteger, repeated } from '../command.js';
import { print, type OutputOptions } from '../output.js';

export function ring(): Command {
  const command = defineCommand('ring', {
    summary: "Show the node table, and each peer's share against its weight",
    details:
      'There is a table for each stripe width in use. The feasible share is the nearest to the weight that zones and one shard per peer allow.',
    examples: [['Every slot, for a script', 'ringvault ring --rows 16384 -o json']],
  })
    .option('--rows <count>', 'how many slots of each table to show', positiveInteger, 8)
    .addOption(outputOption())
    .addCommand(plan())
    .addCommand(pausing('pause', true))
    .addCommand(pausing('resume', false));
  return command.action(async ({ rows, output }: OutputOptions & { rows: number }) => {
    const { describeRing, formatRing } = await import('../ring/describe.js');
    await print(
      await connected(command, ({ resources }) => describeRing(resources, rows)),
      output,
      formatRing,
    );
  });
}

function plan(): Command {
  const command = defineCommand('plan', {
    summary: 'Say what applying some StoragePeers would move',
    details: 'It changes nothing. To plan a removal, give the peer with `drain: true`.',
    examples: [['Before adding a peer', 'ringvault ring plan -f peer-7.yaml']],
  })
    .requiredOption(
      '-f, --filename <path>',
      'a file, a folder, or - for stdin; repeatable',
      repeated,
    )
    .addOption(outputOption());
  return command.action(async () => {
    // `ring` has an -o of its own, and so is given this one.
    const { filename, output } = command.optsWithGlobals<OutputOptions & { filename: string[] }>();
    const { formatPlan, planChange } = await import('../ring/plan.js');
    await print(
      await connected(command, ({ resources }) => planChange(resources, filename)),
      output,
      formatPlan,
    );
  });
}

function pausing(name: string, paused: boolean): Command {
  const command = defineCommand(name, {
    summary: paused ? 'Pause moves, or the collection of garbage' : 'Resume them',
    details: paused ? 'Repairs go on.' : undefined,
    examples: [
      [paused ? 'Delete nothing for now' : 'Go on deleting', `ringvault ring ${name} collection`],
    ],
  }).addArgument(new Argument('[what]').choices(['moves', 'collection']).default('moves'));
  return command.action(async (what: string) => {
    const { Ring, THE_RING } = await import('../../crds/internal/ring.js');
    const spec = { [what === 'moves' ? 'pauseMoves' : 'pauseCollection']: paused };
    await connected(command, ({ resources }) => resources.patch(Ring, THE_RING, { spec }));
    console.log(`${what} ${name}d`);
  });
}
