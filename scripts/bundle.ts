import { writeFile } from 'node:fs/promises';
import { build } from 'esbuild';

/** These go beside every program that reads or writes content. */
export const WORKERS = {
  'block-worker': 'core/block/worker.ts',
  'tag-worker': 'core/audit/bls/worker.ts',
};

// CommonJS dependencies expect these, and an ES module has none of them.
const BANNER = `import { createRequire as __createRequire } from 'node:module';
const require = __createRequire(import.meta.url), __dirname = import.meta.dirname;`;

/** Bundles programs, given by name, into a folder that needs nothing but Node. */
export async function bundle(outdir: string, entryPoints: Record<string, string>): Promise<void> {
  await build({
    entryPoints,
    outdir,
    bundle: true,
    // A command loads only the chunks that it needs, which keeps `--help` quick.
    splitting: true,
    format: 'esm',
    platform: 'node',
    target: 'node20',
    banner: { js: BANNER },
    logLevel: 'warning',
  });
  // Only dist/ has a package.json of ours above it to say that these are ES modules.
  if (outdir !== 'dist') await writeFile(`${outdir}/package.json`, '{ "type": "module" }\n');
}
