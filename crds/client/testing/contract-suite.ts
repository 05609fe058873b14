import * as assert from 'uvu/assert';
import { rejects, suite, until } from '../../../core/testing/suite.js';

/**
 * What every ResourceClient must do. `open` gives a client, an empty namespace, and a kind with
 * the schema of StoredFile that no controller looks after.
 */
export function resourceClientSuite(name, open) {
  const outer = suite(`${name}, as a ResourceClient`);
  const test = (title, body) =>
    outer(title, async (context) => {
      const { client, kind, namespace } = await open(context);
      const file = (name, spec = {}, more = {}) => ({
        metadata: { namespace, name, ...more },
        spec,
      });
      await body({ ...context, client, kind, namespace, file, a: { namespace, name: 'a' } });
    });

  test('creates once, with defaults and without a status', async ({ client, kind, file, a }) => {
    assert.is(await client.get(kind, a), undefined);
    const made = await client.create(kind, { ...file('a'), status: { size: 1 } });
    assert.equal([made.kind, made.metadata.generation, made.spec.keepVersions], [kind.kind, 1, 3]);
    assert.is(made.status?.size, undefined);
    assert.equal(await client.get(kind, a), made);
    await rejects(client.create(kind, file('a')), /^AlreadyExists/);
    await rejects(client.patch(kind, file('b').metadata, {}), /^NotFound/);
  });

  test('refuses bad values, unknown fields and bad names', async ({ client, kind, file }) => {
    await rejects(client.create(kind, file('a', { keepVersions: -1 })), /^Invalid: .*keepVersions/);
    await rejects(client.create(kind, file('a', { keepVersion: 1 })), /^Invalid: .*keepVersion/);
    await rejects(client.create(kind, file('A b')), /^Invalid/);
  });

  test('lets one of several writers of a version win', async ({ client, kind, file }) => {
    const stale = await client.create(kind, file('a'));
    const writes = [5, 6, 7].map((keepVersions) =>
      client.replace(kind, { ...stale, spec: { keepVersions } }),
    );
    const reasons = (await Promise.allSettled(writes)).map(({ reason }) => reason?.reason);
    assert.equal(reasons.sort(), ['Conflict', 'Conflict', undefined]);
    const { resourceVersion } = stale.metadata;
    await rejects(client.replaceStatus(kind, { ...stale, status: { size: 1 } }), /^Conflict/);
    await rejects(
      client.patch(kind, stale.metadata, { metadata: { resourceVersion } }),
      /^Conflict/,
    );
    await rejects(client.delete(kind, stale.metadata), /^Conflict/);
  });

  test('keeps spec and status apart, and counts changes of the spec', async ({
    client,
    kind,
    file,
  }) => {
    const state = ({ metadata, spec, status }) => [
      metadata.generation,
      spec.keepVersions,
      status.size,
    ];
    const both = (n) => ({ spec: { keepVersions: n }, status: { size: n } });
    const first = await client.replaceStatus(kind, {
      ...(await client.create(kind, file('a'))),
      ...both(5),
    });
    assert.equal(state(first), [1, 3, 5]);
    const second = await client.replace(kind, { ...first, ...both(6) });
    assert.equal(state(second), [2, 6, 5]);
    assert.equal(await client.replace(kind, second), second);
  });

  test('patches by merging, and applies', async ({ client, kind, file, a }) => {
    await client.apply(
      kind,
      file('a', { source: { inline: 'x' } }, { labels: { x: '1' } }),
      'test',
    );
    const patch = { metadata: { labels: { x: null, y: '2' } } };
    assert.equal((await client.patch(kind, a, patch)).metadata.labels, { y: '2' });
    const { metadata, spec } = await client.apply(kind, file('a', { keepVersions: 9 }), 'test');
    assert.equal([metadata.labels, spec.keepVersions, spec.source], [{ y: '2' }, 9, undefined]);
  });

  test('deletes once the finalizers are gone', async ({ client, kind, file, a }) => {
    await client.create(kind, file('a', {}, { finalizers: ['example.com/hold'] }));
    await client.delete(kind, a);
    assert.ok((await client.get(kind, a)).metadata.deletionTimestamp);
    await client.patch(kind, a, { metadata: { finalizers: null } });
    assert.is(await client.get(kind, a), undefined);
    await client.delete(kind, a);
  });

  test('lists and watches what a selector matches', async ({
    client,
    kind,
    namespace,
    file,
    a,
    defer,
  }) => {
    const labels = { chosen: 'yes' };
    const names = (objects) => objects.map(({ metadata }) => metadata.name).join();
    await client.create(kind, file('a', {}, { labels }));
    await client.create(kind, file('b'));
    assert.is(names(await client.list(kind, { namespace })), 'a,b');
    assert.is(names(await client.list(kind, { namespace, name: 'b' })), 'b');
    assert.is(names(await client.list(kind, { namespace: 'elsewhere' })), '');

    const [seen, stop] = [[], new AbortController()];
    defer(() => stop.abort());
    const note = (what) => (objects) => seen.push(`${what} ${names([objects].flat())}`);
    const watcher = { listed: note('listed'), changed: note('changed'), deleted: note('deleted') };
    client.watch(kind, { namespace, labels }, watcher, stop.signal);
    await until('the listing is in', () => seen.length);
    await client.create(kind, file('c'));
    await client.patch(kind, file('b').metadata, { metadata: { labels } });
    await client.patch(kind, a, { metadata: { labels: null } });
    await client.delete(kind, file('b').metadata);
    await until('all is reported', () => seen.length >= 4);
    assert.equal(seen, ['listed a', 'changed b', 'deleted a', 'deleted b']);
  });

  outer.run();
}
