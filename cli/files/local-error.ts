import { getSystemErrorMap } from 'node:util';
import { RingvaultError } from '../../core/errors.js';

/** A `catch` handler that words a system call's failure by the path that the user gave. */
export function localFileError(verb: 'read' | 'write', path: string): (cause: unknown) => never {
  return (cause) => {
    const { errno } = cause as NodeJS.ErrnoException;
    const [, problem] = getSystemErrorMap().get(errno ?? 0) ?? [];
    if (!problem) throw cause;
    throw new RingvaultError('LocalFile', `cannot ${verb} ${path}: ${problem}`, { cause });
  };
}
