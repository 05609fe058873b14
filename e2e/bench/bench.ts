// What a case works with: a temporary folder, inputs, stores, and the clean-up of them all.
import { spawn, type ChildProcess, type SpawnOptions } from 'node:child_process';
import { createCipheriv, randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { mkdtempSync, rmSync, statfsSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { formatSize } from '../../core/units.js';
import { run } from '../tools/command.js';
import { MIB } from './report.js';

export interface Options {
  /** Of the file that is written and read, in bytes. */
  size: number;
  runs: number;
  files: number;
}

export class Bench {
  readonly dir = mkdtempSync(join(tmpdir(), 'ringvault-bench-'));
  readonly #cleanUps: (() => unknown)[] = [
    () => rmSync(this.dir, { recursive: true, force: true, maxRetries: 5 }),
  ];

  private constructor(readonly options: Options) {}

  /** Gigabytes are at stake, so an interruption cleans up too. */
  static async with(options: Options, use: (bench: Bench) => Promise<void>): Promise<void> {
    const bench = new Bench(options);
    const interrupt = () => bench.#close().then(() => process.exit(130));
    process.once('SIGINT', interrupt).once('SIGTERM', interrupt);
    try {
      await use(bench);
    } finally {
      await bench.#close();
      process.off('SIGINT', interrupt).off('SIGTERM', interrupt);
    }
  }

  readonly defer = (cleanUp: () => unknown): void => void this.#cleanUps.unshift(cleanUp);
  readonly tempDir = (): string => mkdtempSync(join(this.dir, 'part-'));

  /** A file of random bytes. The case will write `copies` times as much beside it. */
  async input(copies: number): Promise<string> {
    const { size } = this.options;
    const { bavail, bsize } = statfsSync(this.dir);
    if (bavail * bsize < size * (1 + copies)) {
      throw new Error(
        `this case needs ${formatSize(size * (1 + copies))} free in ${tmpdir()}; ` +
          'lower --size, or set TMPDIR',
      );
    }
    const path = join(this.dir, 'input');
    await writeFile(path, randomChunks(size), { flush: true });
    return path;
  }

  /** Starts a program that lasts as long as the case. */
  daemon([program, ...args]: string[], options: SpawnOptions = {}): ChildProcess {
    const child = spawn(program!, args, { stdio: 'ignore', ...options });
    const exited = once(child, 'exit');
    this.defer(() => (child.kill('SIGKILL'), exited));
    return child;
  }

  /** So that one measurement does not pay for what the last one left to be written. */
  async flush(): Promise<void> {
    await run(['sync', '--file-system', this.dir]);
  }

  async #close(): Promise<void> {
    while (this.#cleanUps.length) await this.#cleanUps.shift()!();
  }
}

export async function* randomChunks(size: number): AsyncGenerator<Buffer> {
  const stream = createCipheriv('aes-256-ctr', randomBytes(32), Buffer.alloc(16));
  const zeros = Buffer.alloc(MIB);
  for (let left = size; left > 0; left -= MIB) yield stream.update(zeros.subarray(0, left));
}
