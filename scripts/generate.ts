// usage: generate.ts [--check]   Writes the generated files, or fails if one is out of date.
import { mkdir, readFile, writeFile } from 'node:fs/promises';
import { dirname } from 'node:path';
import { generateDashboards } from '../charts/dashboards/generate.js';
import { generateValues } from '../charts/generate.js';
import { generateCrds } from './generate-crds.js';
import { generateReference } from './generate-reference.js';

/** Each gives the text of its files, by path. */
const GENERATORS: (() => Record<string, string> | Promise<Record<string, string>>)[] = [
  generateCrds,
  generateDashboards,
  generateReference,
  generateValues,
];

for (const generate of GENERATORS) {
  for (const [path, text] of Object.entries(await generate())) {
    if ((await readFile(path, 'utf8').catch(() => undefined)) === text) continue;
    if (process.argv.includes('--check')) {
      console.error(`${path} is out of date; run: npm run generate`);
      process.exitCode = 1;
    } else {
      await mkdir(dirname(path), { recursive: true });
      await writeFile(path, text);
    }
  }
}
