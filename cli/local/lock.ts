import { rm, writeFile } from 'node:fs/promises';
import { RingvaultError } from '../../core/errors.js';
import { readIfThere } from './files.js';

/** Keeps two local stores out of one folder. Returns the function that lets go. */
export async function lock(path: string): Promise<() => Promise<void>> {
  const holder = Number(await readIfThere(path));
  const taken = (): RingvaultError =>
    new RingvaultError(
      'Conflict',
      `a local store is running there already; stop it, or remove ${path} if the process that it names is something else`,
    );
  if (holder > 0 && holder !== process.pid && isRunning(holder)) throw taken();
  if (!Number.isNaN(holder)) await rm(path, { force: true });
  await writeFile(path, `${process.pid}\n`, { flag: 'wx' }).catch(
    (error: NodeJS.ErrnoException) => {
      throw error.code === 'EEXIST' ? taken() : error;
    },
  );
  return () => rm(path, { force: true });
}

function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'EPERM';
  }
}
