// Bundles the command and the library into dist/, and each image's programs into dist/images/.
import { execFileSync } from 'node:child_process';
import { rm } from 'node:fs/promises';
import { bundle, WORKERS } from './bundle.js';

const KERNELS = ['core/block/build-kernel.ts', 'core/audit/bls/build-kernel.ts'];
const BUNDLES: Record<string, Record<string, string>> = {
  dist: {
    ringvault: 'cli/main.ts',
    library: 'cli/library.ts',
    peer: 'peer-image/main.ts',
    ...WORKERS,
  },
  'dist/images/operator': { main: 'operator/main.ts', ...WORKERS },
  'dist/images/peer': { main: 'peer-image/main.ts' },
  'dist/images/auditor': { main: 'auditor-image/main.ts', ...WORKERS },
};

await rm('dist', { recursive: true, force: true });
for (const kernel of KERNELS)
  execFileSync(process.execPath, ['--import', 'tsx', kernel], { stdio: 'inherit' });
for (const [outdir, programs] of Object.entries(BUNDLES)) await bundle(outdir, programs);
if (process.argv.includes('--types')) {
  const { writeDeclarations } = await import('./declarations.js');
  await writeDeclarations('cli/library.ts', 'dist/types');
}
