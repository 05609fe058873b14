import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { suite as uvuSuite } from 'uvu';
import * as assert from 'uvu/assert';

/** `defer` takes clean-ups, which `end` runs in reverse order. A `tempDir` lasts until then. */
export function scope() {
  const cleanUps = [];
  const defer = (cleanUp) => void cleanUps.unshift(cleanUp);
  const tempDir = () => {
    const dir = mkdtempSync(join(tmpdir(), 'ringvault-'));
    defer(() => rmSync(dir, { recursive: true, force: true, maxRetries: 5 }));
    return dir;
  };
  const end = async () => {
    for (const cleanUp of cleanUps) await cleanUp();
  };
  return { defer, tempDir, end };
}

/** A uvu suite whose tests have a deadline, and are each given a scope. */
export function suite(name, { timeoutMs = 120_000 } = {}) {
  const inner = uvuSuite(name);
  const test = (title, body) =>
    inner(title, async () => {
      const { end, ...context } = scope();
      let timer;
      const deadline = new Promise((_, reject) => {
        timer = setTimeout(() => reject(new Error(`no result after ${timeoutMs} ms`)), timeoutMs);
      });
      try {
        await Promise.race([body(context), deadline]);
      } finally {
        clearTimeout(timer);
        await end();
      }
    });
  return Object.assign(test, { before: inner.before, after: inner.after, run: inner.run });
}

/** Polls until `check` returns something truthy without throwing, and returns that. */
export async function until(what, check, timeoutMs = 60_000) {
  const deadline = Date.now() + timeoutMs;
  for (let cause; ; await sleep(25)) {
    try {
      const result = await check();
      if (result) return result;
    } catch (error) {
      cause = error;
    }
    if (Date.now() > deadline) {
      throw new Error(`timed out waiting until ${what}${cause ? `: ${cause.message}` : ''}`);
    }
  }
}

/** Asserts that `promise` rejects with a reason or message that matches, and returns the error. */
export async function rejects(promise, pattern) {
  const error = await promise.then(
    () => assert.unreachable(`expected a rejection matching ${pattern}`),
    (thrown) => thrown,
  );
  assert.match(`${error.reason}: ${error.message}`, pattern);
  return error;
}
