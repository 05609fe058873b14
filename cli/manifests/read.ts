import { createReadStream } from 'node:fs';
import { readdir, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { RingvaultError } from '../../core/errors.js';
import { formatSize } from '../../core/units.js';
import { localFileError } from '../files/local-error.js';
import { parseManifests, type Manifest } from './parse.js';

export const MAX_MANIFEST_BYTES = 8 * 1024 * 1024;
const MANIFEST_NAME = /\.(ya?ml|json)$/i;

/** Each path is a file, a folder of them, or `-` for stdin. */
export async function readManifests(paths: string[], recursive = false): Promise<Manifest[]> {
  const manifests: Manifest[] = [];
  for (const path of paths) {
    for (const file of await filesAt(path, recursive).catch(localFileError('read', path))) {
      const origin = file === '-' ? 'stdin' : file;
      const stream = file === '-' ? process.stdin : createReadStream(file);
      const bytes = await readBounded(stream, origin).catch(localFileError('read', origin));
      manifests.push(...parseManifests(bytes, origin));
    }
  }
  if (!manifests.length) {
    throw new RingvaultError('Invalid', `no objects found in ${paths.join(', ')}`);
  }
  return manifests;
}

async function filesAt(path: string, recursive: boolean): Promise<string[]> {
  if (path === '-' || !(await stat(path)).isDirectory()) return [path];
  const entries = await readdir(path, { withFileTypes: true });
  const files: string[] = [];
  for (const entry of entries.sort((a, b) => (a.name < b.name ? -1 : 1))) {
    // Editors, macOS and mounted volumes all leave hidden files beside the real ones.
    if (entry.name.startsWith('.')) continue;
    const child = join(path, entry.name);
    if (entry.isDirectory()) files.push(...(recursive ? await filesAt(child, true) : []));
    else if (MANIFEST_NAME.test(entry.name)) files.push(child);
  }
  return files;
}

async function readBounded(stream: AsyncIterable<Buffer>, origin: string): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of stream) {
    if ((size += chunk.length) > MAX_MANIFEST_BYTES) {
      throw new RingvaultError(
        'TooLarge',
        `${origin}: it is over ${formatSize(MAX_MANIFEST_BYTES)}; split it, or store large content with \`ringvault put\``,
      );
    }
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}
