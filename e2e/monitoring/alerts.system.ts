import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { load } from 'js-yaml';
import * as assert from 'uvu/assert';
import { render } from '../../charts/testing/render.js';
import { rejects, suite } from '../../core/testing/suite.js';
import { run } from '../tools/command.js';

const test = suite('the alerts, and the chart that ships them', { timeoutMs: 500_000 });

const RULES = load(readFileSync('charts/ringvault/alerts/rules.yaml', 'utf8')).groups[0].rules;
const ALL_ON = { serviceMonitors: { enabled: true }, prometheusRule: { enabled: true } };

// Each series has a sample every minute for three hours, in promtool's notation.
const flat = (value: number) => `${value}+0x180`;
const rising = (step: number, from = 0) => `${from}+${step}x180`;
const GONE = '_x180';

const HEALTHY = {
  'files{health="Unreadable"}': flat(0),
  'files{health="Critical"}': flat(0),
  'files{health="Degraded"}': flat(0),
  'files{health="Healthy"}': flat(9),
  'audit_challenges_total{peer="a",result="Passed"}': rising(9),
  'audit_challenges_total{peer="a",result="Failed"}': flat(3),
  'audit_challenges_total{peer="a",result="Offline"}': rising(1),
  'policy_files{policy="p"}': flat(9),
  'policy_files{policy="unused"}': flat(0),
  'policy_period_seconds{policy="p"}': flat(1800),
  'policy_last_audit_timestamp_seconds{policy="p"}': rising(60),
  'audit_files{policy="p"}': flat(9),
  'audit_files_overdue{policy="p"}': flat(0),
  'audit_one_time_challenges_left{policy="p",scheme="HashChallenge"}': flat(128),
  'peer_online{peer="a"}': flat(1),
  'peer_quarantined{peer="a"}': flat(0),
  'agent_capacity_bytes{peer="a"}': flat(100),
  'agent_free_bytes{peer="a"}': flat(11),
  'agent_full{peer="a"}': flat(0),
  'backlog_files{work="move"}': flat(0),
  'backlog_bytes{work="move"}': flat(0),
  'ring_moves_paused{}': flat(0),
  'ring_epoch{}': flat(1),
  'resources_stalled{kind="Ring"}': flat(0),
  'reconciles_total{kind="FileRecord",result="error"}': flat(4),
  'gateway_requests_total{operation="read",result="success"}': rising(100),
  'gateway_requests_total{operation="read",result="error"}': rising(1),
  'gateway_transfers{state="running"}': flat(0),
  'certificate_expiry_timestamp_seconds{secret="s"}': flat(30 * 86_400),
};

const stuck = (work: string) => ({
  [`backlog_files{work="${work}"}`]: flat(2),
  [`backlog_bytes{work="${work}"}`]: flat(500),
});
const PAUSED = { 'ring_moves_paused{}': flat(1) };

/** What makes each alert fire, and no other, by the end. */
const FIRING = [
  ['FilesUnreadable', { 'files{health="Unreadable"}': flat(1) }],
  ['FilesCritical', { 'files{health="Critical"}': flat(1) }],
  ['FilesDegraded', { 'files{health="Degraded"}': flat(1) }],
  ['AuditFailed', { 'audit_challenges_total{peer="a",result="Failed"}': '0+0x150 1+0x30' }],
  ['AuditsStopped', { 'policy_last_audit_timestamp_seconds{policy="p"}': flat(0) }],
  ['AuditorsMissing', { 'audit_files{policy="p"}': GONE }],
  ['AuditsOverdue', { 'audit_files_overdue{policy="p"}': flat(1) }],
  [
    'ChallengesRunningOut',
    { 'audit_one_time_challenges_left{policy="p",scheme="HashChallenge"}': flat(63) },
  ],
  ['PeerOffline', { 'peer_online{peer="a"}': flat(0) }],
  ['PeerQuarantined', { 'peer_quarantined{peer="a"}': flat(1) }],
  ['PeerFillingUp', { 'agent_free_bytes{peer="a"}': flat(9) }],
  ['PeerFillingUp', { 'agent_full{peer="a"}': flat(1), 'agent_capacity_bytes{peer="a"}': GONE }],
  ['BacklogStuck', stuck('move')],
  ['BacklogStuck', { ...stuck('repair'), ...PAUSED }],
  ['ResourcesStalled', { 'resources_stalled{kind="Ring"}': flat(1) }],
  ['ReconcileErrors', { 'reconciles_total{kind="FileRecord",result="error"}': rising(1) }],
  ['GatewayErrors', { 'gateway_requests_total{operation="read",result="error"}': rising(10) }],
  [
    'CertificateExpiring',
    { 'certificate_expiry_timestamp_seconds{secret="s"}': flat(13 * 86_400) },
  ],
  ['ControllersMissing', { 'ring_epoch{}': GONE }],
  ['GatewayMissing', { 'gateway_transfers{state="running"}': GONE }],
];

const QUIET = {
  'a healthy store': {},
  'a peer that restarts': {
    'peer_online{peer="a"}': '1+0x174 0+0x5',
    'files{health="Degraded"}': '0+0x174 9+0x5',
  },
  'a failure of two hours ago': {
    'audit_challenges_total{peer="a",result="Failed"}': '0+0x60 1+0x120',
  },
  'a migration that advances': { ...stuck('move'), 'backlog_bytes{work="move"}': '500-1x180' },
  'a migration that is paused': { ...stuck('move'), ...PAUSED },
  'failed probes, which have an alert of their own': {
    'reconciles_total{kind="StoragePeer",result="error"}': rising(6),
  },
};

/** Two pods report every series, and an alert must still fire once. */
function scenario(name: string, changes: object, alert?: string) {
  const input_series = Object.entries({ ...HEALTHY, ...changes }).flatMap(([series, values]) =>
    ['one', 'two'].map((pod) => ({
      series: `ringvault_${series.replace('{', `{namespace="vault",pod="${pod}",`)}`,
      values,
    })),
  );
  const expr = 'count by (alertname) (ALERTS{alertstate="firing"})';
  const exp_samples = alert ? [{ labels: `{alertname="Ringvault${alert}"}`, value: 1 }] : [];
  const promql_expr_test = [
    { expr, eval_time: '0m', exp_samples: [] },
    { expr, eval_time: '3h', exp_samples },
  ];
  return { name, interval: '1m', input_series, promql_expr_test };
}

test('each alert fires for its own cause, and stays quiet for all others', async (t) => {
  assert.equal(
    [...new Set(FIRING.map(([alert]) => `Ringvault${alert}`))],
    RULES.map(({ alert }) => alert),
  );
  const [rules, tests] = ['rules.json', 'tests.json'].map((name) => join(t.tempDir(), name));
  const { spec } = (await render({ monitoring: ALL_ON })).one('PrometheusRule', 'ringvault');
  assert.equal(spec.groups[0].rules, RULES);
  writeFileSync(rules, JSON.stringify(spec));
  const scenarios = [
    ...FIRING.map(([alert, changes]) => scenario(alert, changes, alert)),
    ...Object.entries(QUIET).map(([name, changes]) => scenario(name, changes)),
  ];
  writeFileSync(tests, JSON.stringify({ rule_files: [rules], tests: scenarios }));
  await run(['promtool', 'check', 'rules', rules]);
  assert.match(await run(['promtool', 'test', 'rules', tests]), 'SUCCESS');
});

test('by default the chart ships the dashboards, and needs no Prometheus Operator', async () => {
  const { objects, one } = await render();
  assert.not.ok(objects.some(({ apiVersion }) => apiVersion.startsWith('monitoring.')));
  for (const name of ['audit-health', 'ring-and-capacity']) {
    const { metadata, data } = one('ConfigMap', `ringvault-dashboard-${name}`);
    assert.is(metadata.labels.grafana_dashboard, '1');
    const built = readFileSync(`charts/ringvault/dashboards/${name}.json`, 'utf8');
    assert.equal(JSON.parse(data[`ringvault-${name}.json`]), JSON.parse(built));
  }
});

test('each ServiceMonitor finds one Service, and the values reach what they name', async () => {
  const labels = { release: 'stack' };
  const { all, one } = await render({
    monitoring: {
      dashboards: { namespace: 'grafana' },
      serviceMonitors: { enabled: true, labels, interval: '15s' },
      prometheusRule: {
        ...{ enabled: true, labels, alertLabels: { team: 'storage' } },
        ...{ runbookUrl: 'https://wiki.example/rv', disabledAlerts: [RULES[0].alert] },
      },
    },
  });
  assert.is(all('ServiceMonitor').length, 4);
  for (const { metadata, spec } of all('ServiceMonitor')) {
    const [{ port, interval, relabelings }] = spec.endpoints;
    const service = one('Service', relabelings[0].regex);
    for (const [key, value] of Object.entries(spec.selector.matchLabels))
      assert.is(service.metadata.labels[key], value);
    assert.ok(service.spec.ports.some(({ name }) => name === port));
    assert.equal([metadata.labels.release, interval], ['stack', '15s']);
  }
  assert.is(one('ConfigMap', 'ringvault-dashboard-audit-health').metadata.namespace, 'grafana');
  const [first] = one('PrometheusRule', 'ringvault').spec.groups[0].rules;
  assert.equal(first.labels, { severity: 'critical', team: 'storage' });
  assert.is(first.annotations.runbook_url, 'https://wiki.example/rv#ringvaultfilescritical');

  const misspelt = { prometheusRule: { enabled: true, disabledAlerts: ['Ringvault'] } };
  await rejects(render({ monitoring: misspelt }), /there is no alert "Ringvault"/);
});

test.run();
