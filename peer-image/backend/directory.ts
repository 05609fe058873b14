import { randomUUID } from 'node:crypto';
import type { Dir } from 'node:fs';
import * as fs from 'node:fs/promises';
import { dirname, join, resolve } from 'node:path';
import pLimit from 'p-limit';
import { messageOf } from '../../core/errors.js';
import {
  storeFull,
  unavailable,
  type Backend,
  type HeldObject,
  type Listing,
  type Volume,
} from './backend.js';
import { holdFile, readInto, syncFolder, writeSynced } from './descriptors.js';

const TEMPORARY = 'tmp';
const PARALLEL_CALLS = 8;
const MAX_DURABLE_FOLDERS = 4096;

/** One file per object, written under tmp/, synced, and then moved into place. */
export class DirectoryBackend implements Backend {
  readonly #root: string;
  /** Folders whose whole path from the root is known to be on disk. */
  readonly #durableFolders = new Set<string>();

  private constructor(root: string) {
    this.#root = root;
  }

  /** Also removes what a killed agent left half written. */
  static open(dir: string): Promise<DirectoryBackend> {
    return translated(async () => {
      const root = resolve(dir);
      await fs.mkdir(root, { recursive: true });
      await fs.rm(join(root, TEMPORARY), { recursive: true, force: true });
      return new DirectoryBackend(root);
    });
  }

  read(key: string, offset: number, into: Uint8Array): Promise<Uint8Array | undefined> {
    return translated(() => readInto(join(this.#root, key), offset, into).catch(ignore('ENOENT')));
  }

  async hold(key: string): Promise<HeldObject> {
    const file = await translated(() => holdFile(join(this.#root, key)).catch(ignore('ENOENT')));
    return {
      read: (offset, into) => translated(async () => file?.read(offset, into)),
      close: () => translated(async () => file?.close()),
    };
  }

  write(key: string, pieces: Uint8Array[]): Promise<void> {
    return this.#publish(key, pieces, fs.rename);
  }

  create(key: string, pieces: Uint8Array[]): Promise<void> {
    return this.#publish(key, pieces, async (from, to) => {
      await fs.link(from, to).catch(ignore('EEXIST'));
      await fs.unlink(from);
    });
  }

  remove(keys: string[]): Promise<void> {
    return translated(async () => {
      const paths = keys.map((key) => join(this.#root, key));
      // No unlink may still be pending when the caller hears of a failure and lifts its lock.
      const inTurn = pLimit(PARALLEL_CALLS);
      const unlinks = paths.map((path) => inTurn(() => fs.unlink(path).catch(ignore('ENOENT'))));
      await Promise.allSettled(unlinks);
      await Promise.all(unlinks);
      for (const folder of new Set(paths.map((path) => dirname(path)))) {
        await syncFolder(folder).catch(ignore('ENOENT'));
      }
    });
  }

  list(folder: string, after: string, limit: number): Promise<Listing> {
    return translated(async () => {
      const first = await firstNames(join(this.#root, folder), after, limit + 1);
      const names = first.slice(0, limit);
      return { names, next: first.length > limit ? names.at(-1) : undefined };
    });
  }

  countBytes(): Promise<number> {
    const count = async (folder: string): Promise<number> => {
      let total = 0;
      for await (const entry of await entriesOf(folder)) {
        // lost+found belongs to the volume, and only root may open it.
        if (entry.name === TEMPORARY || entry.name === 'lost+found') continue;
        const path = join(folder, entry.name);
        total += entry.isDirectory() ? await count(path) : await sizeAt(path);
      }
      return total;
    };
    return translated(() => count(this.#root));
  }

  volume(): Promise<Volume> {
    return translated(async () => {
      const { bsize, blocks, bavail } = await fs.statfs(this.#root);
      return { totalBytes: bsize * blocks, freeBytes: bsize * bavail };
    });
  }

  #publish(
    key: string,
    pieces: Uint8Array[],
    move: (from: string, to: string) => Promise<void>,
  ): Promise<void> {
    const temporary = join(this.#root, TEMPORARY, randomUUID());
    const path = join(this.#root, key);
    return translated(async () => {
      try {
        await this.#withFolder(temporary, () => writeSynced(temporary, pieces));
        await this.#withFolder(path, () => move(temporary, path));
      } catch (error) {
        await fs.rm(temporary, { force: true });
        throw error;
      }
      await this.#syncPath(dirname(path));
    });
  }

  /** Makes the folder only when it proves absent, which also covers a disk wiped meanwhile. */
  async #withFolder(path: string, action: () => Promise<void>): Promise<void> {
    try {
      await action();
    } catch (error) {
      ignore('ENOENT')(error);
      this.#durableFolders.delete(dirname(path));
      await fs.mkdir(dirname(path), { recursive: true });
      await action();
    }
  }

  /** A folder that another call has just made may not be durable yet, so its parents count too. */
  async #syncPath(folder: string): Promise<void> {
    await syncFolder(folder);
    if (this.#durableFolders.has(folder)) return;
    for (let path = folder; path !== this.#root; path = dirname(path)) {
      await syncFolder(dirname(path));
    }
    if (this.#durableFolders.size >= MAX_DURABLE_FOLDERS) this.#durableFolders.clear();
    this.#durableFolders.add(folder);
  }
}

/** The lowest names above `after`, in memory that does not grow with the folder. */
async function firstNames(folder: string, after: string, count: number): Promise<string[]> {
  let names: string[] = [];
  for await (const { name } of await entriesOf(folder)) {
    if (name > after && names.push(name) >= 4 * count) names = names.sort().slice(0, count);
  }
  return names.sort().slice(0, count);
}

async function entriesOf(folder: string): Promise<Dir | []> {
  return (await fs.opendir(folder, { bufferSize: 1024 }).catch(ignore('ENOENT'))) ?? [];
}

async function sizeAt(path: string): Promise<number> {
  return (await fs.stat(path).catch(ignore('ENOENT')))?.size ?? 0;
}

function ignore(code: string): (error: unknown) => undefined {
  return (error) => {
    if ((error as NodeJS.ErrnoException).code !== code) throw error;
  };
}

async function translated<T>(action: () => Promise<T>): Promise<T> {
  try {
    return await action();
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    if (!code) throw error;
    throw code === 'ENOSPC' || code === 'EDQUOT'
      ? storeFull()
      : unavailable(messageOf(error), error);
  }
}
