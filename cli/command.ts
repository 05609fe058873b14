// What the files in commands/ are built from.
import { Command, InvalidArgumentError, Option } from 'commander';
import { messageOf, RingvaultError } from '../core/errors.js';
import type { Connection, ConnectOptions } from './connect/connection.js';

export type Example = [purpose: string, commandLine: string];

export interface GlobalOptions extends ConnectOptions {
  allNamespaces?: boolean;
}

const examples = new WeakMap<Command, Example[]>();

/** The summary, details and examples appear in `--help` and in docs/reference/commands.md. */
export function defineCommand(
  name: string,
  help: { summary: string; details?: string; examples?: Example[] },
): Command {
  const command = new Command(name)
    .summary(help.summary)
    .description(`${help.summary}.${help.details ? ` ${help.details}` : ''}`);
  examples.set(command, help.examples ?? []);
  return command;
}

export function examplesOf(command: Command): Example[] {
  return examples.get(command) ?? [];
}

export function outputOption(formats = ['json', 'yaml']): Option {
  return new Option('-o, --output <format>', 'print in this format').choices(formats);
}

/** Makes a parser's failure a usage error that names the flag. */
export function parsedBy<T>(parse: (text: string) => T): (text: string) => T {
  return (text) => {
    try {
      return parse(text);
    } catch (error) {
      throw new InvalidArgumentError(messageOf(error));
    }
  };
}

export function positiveInteger(text: string): number {
  if (!/^[1-9][0-9]{0,8}$/.test(text))
    throw new InvalidArgumentError('Give a whole number from 1.');
  return Number(text);
}

/** Runs `work` against the store that the global flags name. */
export async function connected<T>(
  command: Command,
  work: (connection: Connection) => Promise<T>,
): Promise<T> {
  const { withConnection } = await import('./connect/connect.js');
  return withConnection(command.optsWithGlobals<GlobalOptions>(), work);
}

/** The namespace to list, or undefined for all of them. */
export function listedNamespace(command: Command, connection: Connection): string | undefined {
  return command.optsWithGlobals<GlobalOptions>().allNamespaces ? undefined : connection.namespace;
}

/** For a command that must tidy up: the first Ctrl-C or SIGTERM aborts this, a second one kills. */
export function interruption(): AbortSignal {
  const controller = new AbortController();
  const abort = (): void => {
    process.off('SIGINT', abort).off('SIGTERM', abort);
    controller.abort(new RingvaultError('Interrupted', 'interrupted'));
  };
  process.on('SIGINT', abort).on('SIGTERM', abort);
  return controller.signal;
}

/** The parser of a flag that may be given several times. */
export function repeated(value: string, earlier: string[] = []): string[] {
  return [...earlier, value];
}
