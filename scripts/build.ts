// Bundles the command and the library into dist/, and each image's programs into dist/images/.
import { execFileSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { rm, writeFile } from 'node:fs/promises';
import { build } from 'esbuild';

const KERNELS = ['core/block/build-kernel.ts', 'core/audit/bls/build-kernel.ts'];
const WORKER = { 'block-worker': 'core/block/worker.ts' };
const BUNDLES: Record<string, Record<string, string>> = {
  dist: {
    ringvault: 'cli/main.ts',
    library: 'cli/library.ts',
    peer: 'peer-image/main.ts',
    ...WORKER,
  },
  'dist/images/operator': { main: 'operator/main.ts', ...WORKER },
  'dist/images/peer': { main: 'peer-image/main.ts' },
  'dist/images/auditor': { main: 'auditor-image/main.ts', ...WORKER },
};

// CommonJS dependencies expect these, and an ES module has none of them.
const BANNER = `import { createRequire as __createRequire } from 'node:module';
const require = __createRequire(import.meta.url), __dirname = import.meta.dirname;`;

await rm('dist', { recursive: true, force: true });
for (const kernel of KERNELS.filter((f) => existsSync(f)))
  execFileSync(process.execPath, ['--import', 'tsx', kernel], { stdio: 'inherit' });
for (const [outdir, all] of Object.entries(BUNDLES)) {
  const entryPoints = Object.fromEntries(Object.entries(all).filter(([, f]) => existsSync(f)));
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
  // An image has no package.json of ours above it to say that these are ES modules.
  if (outdir !== 'dist') await writeFile(`${outdir}/package.json`, '{ "type": "module" }\n');
}
if (process.argv.includes('--types')) {
  const { writeDeclarations } = await import('./declarations.js');
  await writeDeclarations('cli/library.ts', 'dist/types');
}
