import * as assert from 'uvu/assert';
import { scope } from '../../core/testing/suite.js';
import { startStore, type TestStore } from '../local/store.js';

/** One store for all of a suite's tests, started by the first that asks for it. */
export function sharedStore(test, options): () => Promise<TestStore> {
  const { end, ...context } = scope();
  test.after(end);
  let store: Promise<TestStore>;
  return () => (store ??= startStore(context, options));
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
