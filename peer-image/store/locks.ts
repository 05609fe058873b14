interface Queue {
  /** Settles when the last exclusive holder so far is done. */
  exclusive: Promise<unknown>;
  /** The shared holders that came after it. */
  shared: Set<Promise<unknown>>;
  users: number;
}

/** A readers-writer lock per key, granted in order of arrival. */
export class Locks {
  readonly #queues = new Map<string, Queue>();

  shared<T>(key: string, work: () => Promise<T>): Promise<T> {
    return this.#enter(key, (queue) => {
      const result = queue.exclusive.then(work);
      const done: Promise<unknown> = Promise.allSettled([result]).then(() =>
        queue.shared.delete(done),
      );
      queue.shared.add(done);
      return result;
    });
  }

  exclusive<T>(key: string, work: () => Promise<T>): Promise<T> {
    return this.#enter(key, (queue) => {
      const result = Promise.all([queue.exclusive, ...queue.shared]).then(work);
      queue.exclusive = Promise.allSettled([result]);
      queue.shared.clear();
      return result;
    });
  }

  async #enter<T>(key: string, join: (queue: Queue) => Promise<T>): Promise<T> {
    const queue = this.#queues.get(key) ?? {
      exclusive: Promise.resolve(),
      shared: new Set(),
      users: 0,
    };
    this.#queues.set(key, queue);
    queue.users++;
    try {
      return await join(queue);
    } finally {
      if (--queue.users === 0) this.#queues.delete(key);
    }
  }
}
