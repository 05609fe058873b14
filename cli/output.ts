export type OutputFormat = 'json' | 'yaml';

export interface OutputOptions {
  output?: OutputFormat;
}

/** Prints `value` in the format that `-o` asked for, or else what `asText` makes of it. */
export async function print<T>(
  value: T,
  format: OutputFormat | undefined,
  asText: (value: T) => string,
): Promise<void> {
  if (format === 'json') {
    console.log(JSON.stringify(value, undefined, 2));
  } else if (format === 'yaml') {
    const { dump } = await import('js-yaml');
    process.stdout.write(dump(JSON.parse(JSON.stringify(value)), { seqNoIndent: true }));
  } else {
    const text = asText(value);
    if (text) console.log(text);
  }
}

/** Columns as kubectl prints them. An absent cell is a dash. */
export function table(header: string[], rows: (string | number | undefined)[][]): string {
  const lines = [header, ...rows].map((row) => row.map((cell) => printable(`${cell ?? '-'}`)));
  const widths = header.map((_, i) =>
    lines.reduce((w, row) => Math.max(w, row[i]?.length ?? 0), 0),
  );
  return lines
    .map((row) => row.map((cell, i) => cell.padEnd(widths[i] ?? 0)).join('   '))
    .map((line) => line.trimEnd())
    .join('\n');
}

/** Names and messages come from other people, and must not steer the terminal. */
export function printable(text: string): string {
  return text.replace(/[\p{Cc}\u202a-\u202e\u2066-\u2069]/gu, '\ufffd');
}

/** How long ago, in the largest unit that has passed twice. */
export function age(time: string | undefined, now = Date.now()): string | undefined {
  if (!time) return undefined;
  const seconds = Math.max(0, (now - Date.parse(time)) / 1000);
  for (const [unit, length] of Object.entries({ d: 86_400, h: 3600, m: 60 })) {
    if (seconds >= 2 * length) return `${Math.floor(seconds / length)}${unit}`;
  }
  return `${Math.floor(seconds)}s`;
}

export function plural(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}
