// Bugs to plant in a copy of the build, to show that the fault run can fail.
import { cpSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

/** Each replaces a piece of the bundled code. */
export const BUGS: Record<string, [right: string, wrong: string]> = {
  'drops-versions': ['.slice(0, -head.spec.keepVersions)', '.slice(0, -1)'],
  'leaves-garbage': [
    'if (garbage.length) await flush()',
    'if (garbage.length > 999) await flush()',
  ],
  // This one does no harm until a fault makes a peer miss a write.
  'forgets-absence': ['this.#absent.add(holder.name)', 'void holder'],
};

export function plant(bug: string, dist: string, copy: string): void {
  const [right, wrong] = BUGS[bug]!;
  cpSync(dist, copy, { recursive: true, filter: (path) => path !== join(dist, 'images') });
  writeFileSync(join(copy, 'package.json'), '{ "type": "module" }\n');
  const paths = readdirSync(copy)
    .filter((name) => name.endsWith('.js'))
    .map((name) => join(copy, name))
    .filter((path) => readFileSync(path, 'utf8').includes(right));
  if (!paths.length) throw new Error(`the build no longer has "${right}"; update the bug ${bug}`);
  for (const path of paths) writeFileSync(path, readFileSync(path, 'utf8').replace(right, wrong));
}
