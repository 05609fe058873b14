// Compiles kernel.wat into kernel.generated.ts, so that no binary is kept in the repository.
import { readFile, writeFile } from 'node:fs/promises';
import loadWabt from 'wabt';

export async function buildKernel(): Promise<void> {
  const source = await readFile(new URL('kernel.wat', import.meta.url), 'utf8');
  const features = { simd: true, relaxed_simd: true, threads: true };
  const module = (await loadWabt()).parseWat('kernel.wat', source, features);
  const base64 = Buffer.from(module.toBinary({}).buffer).toString('base64');
  await writeFile(
    new URL('kernel.generated.ts', import.meta.url),
    `// Built from kernel.wat by build-kernel.ts.\nexport const KERNEL_BASE64 =\n  '${base64}';\n`,
  );
}

if (process.argv[1] === import.meta.filename) await buildKernel();
