import { mkdir, readFile, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import ts from 'typescript';

/** Writes the .d.ts of `entry` and of the modules that its public types mention, and no others. */
export async function writeDeclarations(entry: string, outdir: string): Promise<void> {
  const files = new Set([entry]);
  for (const fileName of files) {
    const source = await readFile(fileName, 'utf8');
    const { outputText, diagnostics = [] } = ts.transpileDeclaration(source, { fileName });
    for (const { messageText } of diagnostics) {
      throw new Error(`${fileName}: ${ts.flattenDiagnosticMessageText(messageText, '\n')}`);
    }
    for (const { fileName: imported } of ts.preProcessFile(outputText).importedFiles) {
      if (!imported.startsWith('.'))
        throw new Error(`${fileName}: a public type needs ${imported}`);
      files.add(join(dirname(fileName), imported.replace(/\.js$/, '.ts')));
    }
    const path = join(outdir, fileName.replace(/\.ts$/, '.d.ts'));
    await mkdir(dirname(path), { recursive: true });
    await writeFile(path, outputText);
  }
}
