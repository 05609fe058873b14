import type { Command, Option } from 'commander';
import { withConnection } from './connect/connect.js';
import type { ConnectOptions } from './connect/options.js';

/** The words that may take the place of the last one. */
export async function candidates(program: Command, words: string[]): Promise<string[]> {
  const typed = words.at(-1) ?? '';
  const found = await allCandidates(program, words.slice(0, -1), typed);
  return found.filter((word) => word.startsWith(typed));
}

async function allCandidates(program: Command, before: string[], typed: string): Promise<string[]> {
  let command = program;
  let position = 0;
  let awaitingValue: Option | undefined;
  const values: Record<string, string> = {};
  for (const word of before) {
    const subcommand = command.commands.find((each) => each.name() === word);
    if (awaitingValue) {
      values[awaitingValue.attributeName()] = word;
      awaitingValue = undefined;
    } else if (/^-./.test(word)) {
      awaitingValue = optionsOf(command).find(
        (o) => o.required && [o.short, o.long].includes(word),
      );
    } else if (subcommand) {
      command = subcommand;
    } else {
      position++;
    }
  }

  if (awaitingValue) return awaitingValue.argChoices ?? [];
  if (typed.startsWith('-')) return optionsOf(command).flatMap(({ long }) => long ?? []);
  if (command.commands.length) {
    return command
      .createHelp()
      .visibleCommands(command)
      .map((each) => each.name());
  }
  const last = command.registeredArguments.at(-1);
  const argument = command.registeredArguments[position] ?? (last?.variadic ? last : undefined);
  if (argument?.name() === 'name' && /file/i.test(argument.description)) return fileNames(values);
  return argument?.argChoices ?? [];
}

function optionsOf(command: Command): Option[] {
  const help = command.createHelp();
  return [...help.visibleOptions(command), ...help.visibleGlobalOptions(command)];
}

/** A store that cannot be reached has nothing to offer; the command itself will say why. */
async function fileNames(options: ConnectOptions): Promise<string[]> {
  const { listFiles } = await import('./status/files.js');
  const files = await withConnection(options, ({ resources, namespace }) =>
    listFiles(resources, namespace),
  ).catch(() => []);
  return files.map(({ metadata }) => metadata.name);
}
