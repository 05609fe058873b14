import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import * as assert from 'uvu/assert';
import { startStore, type TestStore } from '../local/store.js';

/** One store for all of a suite's tests, started by the first that asks for it. */
export function sharedStore(test, options): () => Promise<TestStore> {
  const cleanUps = [];
  const defer = (cleanUp) => void cleanUps.unshift(cleanUp);
  const tempDir = () => {
    const dir = mkdtempSync(join(tmpdir(), 'ringvault-'));
    defer(() => rmSync(dir, { recursive: true, force: true, maxRetries: 5 }));
    return dir;
  };
  test.after(async () => {
    for (const cleanUp of cleanUps) await cleanUp();
  });
  let store: Promise<TestStore>;
  return () => (store ??= startStore({ defer, tempDir }, options));
}

/** Runs the command, which must succeed, and returns its stdout. */
export async function succeeds(store: TestStore, args: string[], options?: object) {
  const { code, stdout, stderr } = await store.run(args, options);
  assert.is(code, 0, `ringvault ${args.join(' ')}: ${stderr}`);
  return stdout;
}

export async function json(store: TestStore, args: string[], options?: object) {
  return JSON.parse(await succeeds(store, [...args, '-o', 'json'], options));
}

export async function fails(
  store: TestStore,
  args: string[],
  code: number,
  message: RegExp,
  options?: object,
) {
  const result = await store.run(args, options);
  assert.match(result.stderr, message);
  assert.is(result.code, code, result.stderr);
  return result;
}
