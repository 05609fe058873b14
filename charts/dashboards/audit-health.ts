// Gauges are taken with max or min, as two pods may report one while the duty passes between them.
import type { DashboardBuilder } from '@grafana/grafana-foundation-sdk/dashboard';
import { bars, collapsedRow, dashboard, graph, rate, series, stat } from './panels.js';

const trust = `min by (peer) (${series('peer_trust')})`;

export function auditHealth(): DashboardBuilder {
  return dashboard('Audit health', 'ringvault-audit-health')
    .description('Whether the files are safe, and which peer is to blame.')
    .withPanel(
      stat({
        title: 'Peers that may still fail',
        description:
          'The fewest further losses that any file can certainly survive. Below 0, a file may be unreadable.',
        unit: 'none',
        width: 4,
        queries: { Peers: `min(${series('files_survivable_losses')})` },
        colours: ['red', [1, 'green']],
      }),
    )
    .withPanel(
      stat({
        title: 'Unreadable files',
        description: 'Files of which too many holders are damaged or away.',
        unit: 'none',
        width: 4,
        queries: { Files: `max(${series('files', 'health="Unreadable"')})` },
        colours: ['green', [1, 'red']],
      }),
    )
    .withPanel(
      stat({
        title: 'Degraded files',
        description: 'Files that can be read, but lack part of their redundancy.',
        unit: 'none',
        width: 4,
        queries: {
          Files: `sum(max by (health) (${series('files', 'health=~"Degraded|Critical"')}))`,
        },
        colours: ['green', [1, 'orange']],
      }),
    )
    .withPanel(
      stat({
        title: 'Peers offline',
        description: "Peers that do not answer the operator's probes.",
        unit: 'none',
        width: 4,
        queries: { Peers: `sum(1 - max by (peer) (${series('peer_online')}))` },
        colours: ['green', [1, 'orange']],
      }),
    )
    .withPanel(
      stat({
        title: 'Files overdue',
        description: 'Files that are late for an audit. There is no data if no auditor runs.',
        unit: 'none',
        width: 4,
        queries: { Files: `sum(${series('audit_files_overdue')})` },
        colours: ['green', [1, 'orange']],
      }),
    )
    .withPanel(
      stat({
        title: 'Since the last audit',
        description: 'For the policy that has been silent longest.',
        unit: 's',
        width: 4,
        queries: {
          Age: `time() - min(max by (policy) (${series('policy_last_audit_timestamp_seconds')}))`,
        },
      }),
    )
    .withPanel(
      bars(
        {
          title: 'Trust, lowest first',
          description: 'A peer starts at 0. Only wrong or missing bytes lower its trust.',
          unit: 'none',
          width: 8,
          queries: { '{{peer}}': `sort(${trust})` },
          colours: ['red', [-0.25, 'orange'], [0, 'green']],
        },
        -1,
        1,
      ).decimals(2),
    )
    .withPanel(
      bars(
        {
          title: 'Failed checks',
          description: 'In the time range shown, by the peer that failed them.',
          unit: 'none',
          width: 8,
          queries: {
            '{{peer}}': `sort_desc(round(sum by (peer) (increase(${series('audit_challenges_total', 'result="Failed"')}[$__range]))))`,
          },
          colours: ['green', [1, 'red']],
        },
        0,
      ),
    )
    .withPanel(
      bars(
        {
          title: 'Files that a peer lets down',
          description: 'Files for which the peer is now damaged, incomplete, emptied or offline.',
          unit: 'none',
          width: 8,
          queries: { '{{peer}}': `sort_desc(max by (peer) (${series('peer_degraded_files')}))` },
          colours: ['green', [1, 'red']],
        },
        0,
      ),
    )
    .withPanel(
      graph({
        title: 'Trust over time',
        description:
          'It rises with each clean cycle of challenges, and falls with each damaged shard.',
        unit: 'none',
        width: 12,
        queries: { '{{peer}}': trust },
      })
        .min(-1)
        .max(1),
    )
    .withPanel(
      graph({
        title: 'Files by health',
        description: 'A Critical file is degraded, and can lose no further peer.',
        unit: 'none',
        width: 12,
        queries: { '{{health}}': `max by (health) (${series('files')})` },
      }).min(0),
    )
    .withRow(
      collapsedRow('Challenges', [
        graph({
          title: 'Checks by scheme and result',
          description:
            'Challenges, inventories and scrubs. Those that never occurred are left out.',
          unit: 'ops',
          width: 12,
          queries: {
            '{{scheme}} {{result}}': `sum by (scheme, result) (${rate('audit_challenges_total')}) and sum by (scheme, result) (${series('audit_challenges_total')}) > 0`,
          },
        }),
        graph({
          title: 'Challenge latency',
          description: 'The 95th percentile, of the challenges that were answered.',
          unit: 's',
          width: 12,
          queries: {
            '{{scheme}}': `histogram_quantile(0.95, sum by (scheme, le) (${rate('audit_challenge_duration_seconds_bucket')}))`,
          },
        }),
        graph({
          title: 'Since a peer last passed',
          description: "It should stay under the policy's period.",
          unit: 's',
          width: 12,
          queries: {
            '{{peer}}': `time() - max by (peer) (${series('audit_last_success_timestamp_seconds')})`,
          },
        }),
        graph({
          title: 'One-time challenges left',
          description:
            'The fewest that any file has. Only HashChallenge and ParityToken use them up.',
          unit: 'none',
          width: 12,
          queries: {
            '{{policy}} {{scheme}}': `min by (policy, scheme) (${series('audit_one_time_challenges_left')})`,
          },
        }).min(0),
      ]),
    );
}
