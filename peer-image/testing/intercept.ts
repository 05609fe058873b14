import type { Backend } from '../backend/backend.js';

/** Calls `before` ahead of each call to a real backend. It may delay the call, or fail it. */
export function intercept(
  backend: Backend,
  before: (method: keyof Backend, ...args: unknown[]) => unknown,
): Backend {
  return new Proxy(backend, {
    get: (target, method: keyof Backend) =>
      target[method] &&
      (async (...args: unknown[]) => {
        await before(method, ...args);
        return target[method](...args);
      }),
  });
}
