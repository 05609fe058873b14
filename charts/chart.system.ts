import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import * as assert from 'uvu/assert';
import { rejects, suite } from '../core/testing/suite.js';
import { VERSION } from '../core/version.js';
import { AuditPolicy } from '../crds/audit-policy.js';
import { INTERNAL_KINDS, PUBLIC_KINDS } from '../crds/kinds.js';
import { validate } from '../crds/schema/validate.js';
import { parseSettings } from '../crds/settings.js';
import { StoragePeer } from '../crds/storage-peer.js';
import { run } from '../e2e/tools/command.js';
import { toolPath } from '../e2e/tools/tools.js';
import { parseConfig } from '../operator/cluster/config.js';
import { CHART, render, renderText } from './testing/render.js';

const test = suite('the chart', { timeoutMs: 500_000 });

const PEER = { name: 'a', backend: { directory: {} } };

async function handedToOperator(values?: object) {
  const { data } = (await render(values)).one('ConfigMap', 'ringvault-config');
  const resources = JSON.parse(data['resources.json']);
  const all = (kind) => resources.filter((r) => r.kind === kind.kind).map((r) => validate(kind, r));
  const config = parseConfig(JSON.parse(data['config.json']));
  return { config, peers: all(StoragePeer), policies: all(AuditPolicy) };
}

test('passes helm lint, and has the version of the package', async () => {
  const helm = await toolPath('helm');
  await run([helm, 'lint', '--strict', CHART]);
  const chart = await run([helm, 'show', 'chart', CHART]);
  assert.match(chart, `\nversion: ${VERSION}\n`);
  assert.match(chart, `\nappVersion: ${VERSION}\n`);
});

test('renders the same every time, and asks no cluster anything', async () => {
  assert.is(await renderText(), await renderText());
  const templates = join(CHART, 'templates');
  const unstable = /{{[^}]*\b(lookup|now|uuidv4|rand[A-Z]\w*|gen[A-Z]\w*|Capabilities|Revision)\b/;
  for (const name of readdirSync(templates, { recursive: true })) {
    if (!name.includes('.')) continue;
    assert.not.match(readFileSync(join(templates, name), 'utf8'), unstable, name);
  }
});

test('gives six MinIO peers, a default policy and the default settings', async () => {
  const { config, peers, policies } = await handedToOperator();
  assert.equal(
    peers.map(({ metadata, spec }) => [metadata.name, spec.backend]),
    [1, 2, 3, 4, 5, 6].map((n) => [`peer-${n}`, { minio: { size: '10Gi' } }]),
  );
  assert.equal(
    policies.map(({ metadata }) => metadata.name),
    ['default'],
  );
  assert.equal(config.settings, parseSettings({}));
  assert.match(config.importer.image, 'ringvault-operator');
  assert.match(config.minio.image, /@sha256:[0-9a-f]{64}$/);
});

test('takes a count of peers, none, or a list', async () => {
  const peersOf = async (peers: object) => (await handedToOperator({ peers })).peers;
  const counted = await peersOf({ count: 8, backend: 'directory', storageClassName: 'fast' });
  assert.is(counted.length, 8);
  assert.equal(counted[7].spec.backend, { directory: { size: '10Gi', storageClassName: 'fast' } });
  assert.equal(await peersOf({ count: 0 }), []);

  const [listed, ...others] = await peersOf({ list: [{ ...PEER, zone: 'on: "1"', weight: 3 }] });
  assert.equal([listed.metadata.name, listed.spec.zone, listed.spec.weight], ['a', 'on: "1"', 3]);
  assert.equal(others, []);
});

test('adds policies, and leaves out the default one on request', async () => {
  const auditPolicies = { default: null, hourly: { period: '1h' } };
  const { policies } = await handedToOperator({ auditPolicies });
  assert.equal(
    policies.map(({ metadata, spec }) => [metadata.name, spec.period]),
    [['hourly', '1h']],
  );
});

test('passes images, scheduling and Secrets on to every pod', async () => {
  const digest = `sha256:${'a'.repeat(64)}`;
  const pod = { nodeSelector: { disk: 'ssd' }, tolerations: [{ operator: 'Exists' }] };
  const values = {
    image: { registry: 'r.example/x', tag: '1', digests: { peer: digest } },
    peers: { pod },
    gateway: { pod },
    masterKey: { existingSecret: 'my-key' },
    tls: { gatewaySecret: 'my-tls' },
  };
  const { config } = await handedToOperator(values);
  assert.is(config.peer.image, `r.example/x/ringvault-peer:1@${digest}`);
  assert.is(config.auditor.image, 'r.example/x/ringvault-auditor:1');
  assert.equal(config.peer.tolerations, pod.tolerations);
  assert.equal([config.masterKeySecret, config.tls], ['my-key', { gatewaySecret: 'my-tls' }]);

  const { spec } = (await render(values)).one('Deployment', 'ringvault-gateway').spec.template;
  assert.is(spec.containers[0].image, 'r.example/x/ringvault-operator:1');
  assert.equal([spec.nodeSelector, spec.tolerations], [pod.nodeSelector, pod.tolerations]);
  assert.is(spec.volumes.find(({ name }) => name === 'tls').secret.secretName, 'my-tls');
});

test('restarts the operator for a new setting, but not for a new peer', async () => {
  const deployments = async (values: object) => (await render(values)).all('Deployment');
  const before = await deployments({});
  assert.equal(await deployments({ peers: { count: 8 } }), before);
  assert.not.equal(await deployments({ settings: { moves: { concurrency: 9 } } }), before);
});

test('keeps its CRDs unless told otherwise, and nothing else', async () => {
  const kept = async (values?: object) =>
    (await render(values)).objects
      .filter(({ metadata }) => metadata.annotations?.['helm.sh/resource-policy'] === 'keep')
      .map(({ spec }) => spec.names.kind);
  const kinds = [...PUBLIC_KINDS, ...INTERNAL_KINDS].map(({ kind }) => kind);
  assert.equal((await kept()).sort(), kinds.sort());
  assert.equal(await kept({ crds: { keep: false } }), []);
  assert.equal((await render({ crds: { enabled: false } })).all('CustomResourceDefinition'), []);
});

test('grants no wildcard, and the Secrets of other namespaces only to sources', async () => {
  const { all } = await render();
  for (const { metadata, rules } of [...all('Role'), ...all('ClusterRole')]) {
    assert.not.match(JSON.stringify(rules), '*', metadata.name);
  }
  const withSecrets = all('ClusterRole').flatMap(({ metadata, rules }) =>
    rules.filter((rule) => rule.resources.includes('secrets')).map((r) => [metadata.name, r.verbs]),
  );
  assert.equal(withSecrets, [
    ['ringvault-sources', ['get']],
    ['ringvault-volume-sources', ['create']],
  ]);

  const narrowed = await render({
    rbac: { sourceNamespaces: ['a'] },
    volumeSources: { enabled: false },
  });
  assert.not.ok(narrowed.one('ClusterRole', 'ringvault-volume-sources'));
  assert.not.ok(narrowed.one('ClusterRoleBinding', 'ringvault-sources'));
  assert.is(narrowed.one('RoleBinding', 'ringvault-sources').metadata.namespace, 'a');
});

test('narrows or drops its NetworkPolicies on request', async () => {
  const from = [{ namespaceSelector: { matchLabels: { team: 'a' } } }];
  const { all } = await render({ networkPolicy: { gatewayFrom: from, metricsFrom: from } });
  const rules = all('NetworkPolicy').flatMap(({ spec }) => spec.ingress);
  assert.ok(rules.length > 4 && rules.every((rule) => rule.from.length > 0));
  assert.equal((await render({ networkPolicy: { enabled: false } })).all('NetworkPolicy'), []);
});

const REFUSED: [object, RegExp][] = [
  [{ peer: { count: 3 } }, /additional properties 'peer'/],
  [{ settings: { moves: { concurency: 1 } } }, /additional properties 'concurency'/],
  [{ settings: { peers: { awayGrace: 'soon' } } }, /settings\/peers\/awayGrace/],
  [{ peers: { count: -1 } }, /peers\/count/],
  [{ peers: { count: 6, list: [PEER] } }, /peers.count or peers.list, not both/],
  [{ peers: { list: [PEER, PEER] } }, /names a twice/],
  [{ peers: { list: [{ ...PEER, name: 'a.b' }] } }, /peers\/list\/0\/name/],
  [{ peers: { list: [{ name: 'a', backend: { minio: {}, directory: {} } }] } }, /0\/backend/],
  [{ auditPolicies: { default: { schemes: ['Magic'] } } }, /default\/schemes/],
  [{ minio: { env: { MINIO_ROOT_USER: 'admin' } } }, /must not set MINIO_ROOT_USER/],
  [{ networkPolicy: { enabled: false, metricsFrom: [{}] } }, /restrict nothing/],
  [{ gateway: { pod: { podLabels: { 'app.kubernetes.io/name': 'x' } } } }, /must not set app/],
];
for (const [values, message] of REFUSED) {
  test(`refuses ${JSON.stringify(values)}`, () => rejects(renderText(values), message));
}

test.run();
