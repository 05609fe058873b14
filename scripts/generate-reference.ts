// The reference pages that can be read off the code: the commands, and the fields of each kind.
import type { Argument, Command, Option } from 'commander';
import { format } from 'prettier';
import type { z } from 'zod';
import { examplesOf } from '../cli/command.js';
import { EXIT } from '../cli/exit-codes.js';
import { createProgram } from '../cli/program.js';
import { PUBLIC_KINDS } from '../crds/kinds.js';
import { openApiSchema } from '../crds/schema/crd.js';
import type { Definition } from '../crds/schema/definition.js';
import { settingsSchema } from '../crds/settings.js';

type Schema = z.core.JSONSchema.BaseSchema;

const NOTICE = '<!-- Written by `npm run generate`. Change the code, not this page. -->';

export async function generateReference(): Promise<Record<string, string>> {
  return {
    'docs/reference/commands.md': await page(commandsPage()),
    'docs/reference/fields.md': await page(fieldsPage()),
  };
}

function page(blocks: string[]): Promise<string> {
  return format([NOTICE, ...blocks].join('\n\n'), { parser: 'markdown' });
}

function commandsPage(): string[] {
  const program = createProgram();
  const commands = descendants(program);
  const link = (command: Command): string =>
    `[${pathOf(command)}](#${pathOf(command).replaceAll(' ', '-')})`;
  return [
    '# Commands',
    'The command is also installed as `kubectl-ringvault`, so `kubectl ringvault` does the same. Results go to stdout; progress, warnings and errors go to stderr.',
    table(
      ['Command', 'Does'],
      commands.map((command) => [link(command), command.summary()]),
    ),
    '## Global flags',
    table(
      ['Flag', 'Meaning'],
      program.options.map((option) => row(program, option)),
    ),
    '## Exit codes',
    table(
      ['Code', 'Meaning'],
      Object.values(EXIT).map(({ code, meaning }) => [`${code}`, meaning]),
    ),
    ...commands.flatMap(commandSection),
  ];
}

function descendants(parent: Command): Command[] {
  const visible = parent.createHelp().visibleCommands(parent);
  return parent.commands
    .filter((command) => visible.includes(command))
    .flatMap((command) => [command, ...descendants(command)]);
}

function pathOf(command: Command): string {
  return command.parent?.parent ? `${pathOf(command.parent)} ${command.name()}` : command.name();
}

function commandSection(command: Command): string[] {
  const rows = [...command.registeredArguments, ...command.options].map((each) =>
    row(command, each),
  );
  const examples = examplesOf(command).map(([purpose, line]) => `# ${purpose}\n${line}`);
  return [
    `## ${pathOf(command)}`,
    `\`${command.createHelp().commandUsage(command)}\``,
    command.description(),
    rows.length ? table(['Argument or flag', 'Meaning'], rows) : '',
    examples.length ? `\`\`\`sh\n${examples.join('\n\n')}\n\`\`\`` : '',
  ];
}

function row(command: Command, item: Argument | Option): string[] {
  const help = command.createHelp();
  return 'flags' in item
    ? [`\`${item.flags}\``, help.optionDescription(item)]
    : [`\`${item.name()}\``, help.argumentDescription(item)];
}

function fieldsPage(): string[] {
  return [
    '# Fields',
    '`kubectl explain` shows the same descriptions. Durations are written like `90s`, `1h30m` or `7d`, and sizes like `64Mi`.',
    ...PUBLIC_KINDS.flatMap(kindSection),
    '## Settings',
    "What an installation may tune: `settings` in Helm's values, or `--set` in local mode.",
    fieldTable(settingsSchema, ''),
  ];
}

function kindSection({
  kind,
  apiVersion,
  namespaced,
  shortNames,
  description,
  spec,
  status,
}: Definition): string[] {
  const scope = namespaced ? 'namespaced' : 'cluster-scoped';
  return [
    `## ${kind}`,
    `${description} \`${apiVersion}\`, ${scope}, short name \`${shortNames?.join(', ')}\`.`,
    fieldTable(spec, 'spec.'),
    status ? fieldTable(status, 'status.') : '',
  ];
}

function fieldTable(schema: z.ZodType, prefix: string): string {
  return table(['Field', 'Type', 'Default', 'Meaning'], fieldRows(openApiSchema(schema), prefix));
}

function fieldRows({ properties = {}, required = [] }: Schema, prefix: string): string[][] {
  return Object.entries(properties as Record<string, Schema>).flatMap(([name, field]) => {
    const given = JSON.stringify(field.default);
    const fallback =
      given && given !== '{}' ? `\`${given}\`` : required.includes(name) ? 'required' : '';
    const items = field.items as Schema | undefined;
    return [
      [`\`${prefix}${name}\``, typeOf(field), fallback, field.description ?? ''],
      ...fieldRows(items ?? field, `${prefix}${name}${items ? '[]' : ''}.`),
    ];
  });
}

function typeOf(field: Schema): string {
  if (field.enum) return field.enum.map((value) => `\`${value}\``).join(', ');
  if (field.items) return `list of ${typeOf(field.items as Schema)}`;
  const { type = 'string', minimum, maximum, maxLength } = field;
  if (minimum !== undefined && maximum !== undefined) return `${type}, ${minimum} to ${maximum}`;
  return maxLength ? `${type}, up to ${maxLength}` : `${type}`;
}

function table(header: string[], rows: string[][]): string {
  return [header, header.map(() => '---'), ...rows]
    .map((cells) => `| ${cells.map((cell) => cell.replaceAll('|', '\\|')).join(' | ')} |`)
    .join('\n');
}
