import { readdirSync, readFileSync } from 'node:fs';
import { load } from 'js-yaml';
import * as assert from 'uvu/assert';
import { createAuditMetrics } from '../../auditor-image/metrics.js';
import { suite, until } from '../../core/testing/suite.js';
import { Pki } from '../../operator/cluster/pki.js';
import { agentMetrics } from '../../peer-image/metrics.js';
import { startWithoutKey } from './keyless.js';

const test = suite('the metrics and their manual');

const read = (path: string) => readFileSync(path, 'utf8');
const MANUAL = read('docs/monitoring.md');
const RULES = load(read('charts/ringvault/alerts/rules.yaml')).groups[0].rules;
const DOCUMENTED = [...MANUAL.matchAll(/^\| `(ringvault_\w+)` +\| (\w+) +\|([^|]*)\|/gm)].map(
  ([, name, type, labels]) => ({ name, type, labelNames: labels.match(/\w+/g) ?? [] }),
);

const signature = ({ name, type, labelNames }) => `${type} ${name}{${labelNames.toSorted()}}`;

/** An agent shows only its page. */
async function ofAgent() {
  const report = async () => ({ capacityBytes: 2, usedBytes: 1, freeBytes: 1, full: false });
  const { registry, record } = agentMetrics('a', [], { report });
  record('info', 'OK', 1);
  const page = await registry.metrics();
  return [...page.matchAll(/^# TYPE (ringvault_agent_\w+) (\w+)\n\w+\{(.*)\}/gm)].map(
    ([, name, type, labels]) => ({ name, type, labelNames: labels.match(/\b(?!le=)\w+(?==)/g) }),
  );
}

test('the manual lists every metric, with its type and labels', async (t) => {
  const { registry } = await startWithoutKey(t);
  createAuditMetrics(registry);
  new Pki(undefined, registry);
  // A delegate makes this one only once it has reached a gateway.
  const delegation = { name: 'ringvault_delegation_up', type: 'gauge', labelNames: [] };
  const exported = [...registry.getMetricsAsArray(), ...(await ofAgent()), delegation];
  assert.equal(DOCUMENTED.map(signature).sort(), exported.map(signature).sort());

  const named = ['core', 'operator', 'auditor-image', 'peer-image', 'cli']
    .flatMap((dir) => readdirSync(dir, { recursive: true }).map((path) => `${dir}/${path}`))
    .filter((path) => path.endsWith('.ts'))
    .flatMap((path) => read(path).match(/(?<=name(:| =) ')ringvault_\w+/g) ?? []);
  assert.ok(named.includes(delegation.name));
  for (const name of named) assert.ok(MANUAL.includes(`| \`${name}\``), name);
});

test('alerts, dashboards and runbooks use only metrics that exist', () => {
  const dashboards = readdirSync('charts/ringvault/dashboards').map((name) =>
    read(`charts/ringvault/dashboards/${name}`),
  );
  for (const name of [JSON.stringify(RULES), MANUAL, ...dashboards].join().match(/ringvault_\w+/g))
    assert.ok(
      DOCUMENTED.some((each) => each.name === name.replace(/_bucket$/, '')),
      name,
    );
});

test('every alert links to a runbook, which has its severity and delay', () => {
  const runbooks = [...MANUAL.matchAll(/^### (Ringvault\w+)\n\n_(\w+), after (\w+)\._/gm)];
  assert.equal(
    runbooks.map(([, name, severity, delay]) => [name, severity.toLowerCase(), delay]),
    RULES.map((rule) => [rule.alert, rule.labels.severity, rule.for]),
  );
  for (const { alert, annotations } of RULES)
    assert.is(annotations.runbook_url, `docs/monitoring.md#${alert.toLowerCase()}`);
});

test('the controllers report without a master key, and not at all once they stop', async (t) => {
  const { registry, controllers } = await startWithoutKey(t);
  await until('the ring is shown as stalled', async () =>
    (await registry.metrics()).includes('ringvault_resources_stalled{kind="Ring"} 1'),
  );
  assert.not.match(await registry.metrics(), /^ringvault_files_survivable_losses/m);
  await controllers.close();
  assert.not.match(await registry.metrics(), /^ringvault_(?!gateway|build)/m);
});

test.run();
