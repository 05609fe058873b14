import { readdir } from 'node:fs/promises';
import { join } from 'node:path';
import { RingvaultError } from '../../core/errors.js';
import type { KeyStore } from '../../operator/vault/key-store.js';
import { readIfThere, writeDurably } from './files.js';

export function keyFile(dir: string): KeyStore {
  const path = join(dir, 'master.key');
  return {
    where: path,
    read: () => readIfThere(path),
    async write(text, previous) {
      if ((await readIfThere(path)) !== previous)
        throw new RingvaultError('Conflict', `${path} changed meanwhile; try again`);
      await writeDurably(path, text);
    },
    mayCreate: async () => !(await readdir(join(dir, 'peers')).catch(() => [])).length,
  };
}
