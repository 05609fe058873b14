// What the commands that write a version have in common.
import { fstatSync } from 'node:fs';
import { Option, type Command } from 'commander';
import { RingvaultError } from '../../core/errors.js';
import { formatSize, parseDuration } from '../../core/units.js';
import type { WriteResult } from '../../operator/gateway/api.js';
import { connected, outputOption, parsedBy } from '../command.js';
import type { Connection } from '../connect/connection.js';
import { print, type OutputOptions } from '../output.js';
import { withProgress } from '../progress.js';
import type { WriteOptions } from './types.js';

export function withWriteFlags(command: Command): Command {
  return command
    .addOption(
      new Option('--timeout <duration>', 'how long to wait for Ready once it is stored')
        .argParser(parsedBy(parseDuration))
        .default(300_000, '5m'),
    )
    .addOption(outputOption());
}

export function ifMatchOption(): Option {
  return new Option('--if-match <etag>', 'only if the latest version still has this ETag');
}

export async function runWrite(
  command: Command,
  name: string,
  write: (
    writes: typeof import('./write.js'),
    connection: Connection,
    options: WriteOptions,
  ) => Promise<WriteResult>,
): Promise<void> {
  const { output, timeout, ifMatch } = command.opts<
    OutputOptions & { timeout: number; ifMatch?: string }
  >();
  const writes = await import('./write.js');
  const result = await connected(command, (connection) =>
    withProgress(name, (onProgress) =>
      write(writes, connection, { onProgress, ifMatch, timeoutMs: timeout }),
    ),
  );
  const { version, size, redundancy, sentBytes, absent } = result;
  const stored = `version ${version}, ${formatSize(size)} as ${redundancy}`;
  await print(result, output, () => `${name}: ${stored}; ${formatSize(sentBytes)} sent to peers`);
  if (absent.length) {
    console.error(
      `warning: ${absent.join(', ')} missed shards; ${name} is stored and readable, but Degraded until it is repaired`,
    );
  }
}

/** On the command line, `-` is stdin. */
export function contentAt(path: string): string | AsyncIterable<Uint8Array> {
  if (path !== '-') return path;
  // Node presents a folder on stdin as an empty stream, which would be stored as an empty file.
  if (fstatSync(0).isDirectory()) throw new RingvaultError('Invalid', 'stdin is a folder');
  return process.stdin;
}
