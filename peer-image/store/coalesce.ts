/**
 * Lets concurrent callers share runs of `action`. A caller never joins a run that has already
 * started, so what it gets was found after it asked.
 */
export function coalesce<T>(action: () => Promise<T>): () => Promise<T> {
  let running: Promise<unknown> = Promise.resolve();
  let next: Promise<T> | undefined;
  return () => {
    if (!next) {
      next = running.then(() => {
        next = undefined;
        return action();
      });
      running = next.catch(() => {});
    }
    return next;
  };
}
