// The yardstick: restic, as found on the PATH, with its defaults and a local folder.
import { rm } from 'node:fs/promises';
import { join } from 'node:path';
import { run } from '../tools/command.js';
import type { Bench } from './bench.js';
import { timed, type Sample } from './meter.js';

export class Restic {
  readonly #dir: string;

  constructor(private readonly bench: Bench) {
    this.#dir = bench.tempDir();
  }

  async version(): Promise<string> {
    const text = await this.#run('version').catch((cause) => {
      throw new Error('this case needs restic on the PATH', { cause });
    });
    return text.trim();
  }

  /** Into a new repository, which has nothing to deduplicate against. */
  async backup(path: string): Promise<Sample> {
    await rm(this.#dir, { recursive: true, force: true });
    await this.#run('init');
    return this.#timed('backup', path);
  }

  async restore(): Promise<Sample> {
    const target = join(this.#dir, 'restored');
    const sample = await this.#timed('restore', 'latest', '--target', target);
    await rm(target, { recursive: true });
    return sample;
  }

  check(): Promise<Sample> {
    return this.#timed('check', '--read-data');
  }

  async #timed(...args: string[]): Promise<Sample> {
    await this.bench.flush();
    return timed({}, () => this.#run(...args));
  }

  #run(...args: string[]): Promise<string> {
    const env = {
      ...process.env,
      RESTIC_REPOSITORY: join(this.#dir, 'repository'),
      RESTIC_CACHE_DIR: join(this.#dir, 'cache'),
      RESTIC_PASSWORD: 'benchmark',
    };
    return run(['restic', '--quiet', ...args], { env });
  }
}
