import type { DashboardBuilder } from '@grafana/grafana-foundation-sdk/dashboard';
import { bars, collapsedRow, dashboard, graph, rate, series, stat } from './panels.js';

const byPeer = (name: string): string => `max by (peer) (${series(name)})`;
const used = byPeer('agent_used_bytes');
const fairShare = byPeer('peer_fair_share_ratio');
/** A peer that is not scraped must not make the others look overfull. */
const bytesPerShare = `scalar(sum(${used}) / sum(${fairShare} and ${used}))`;

export function ringAndCapacity(): DashboardBuilder {
  return dashboard('Ring and capacity', 'ringvault-ring-and-capacity')
    .description('How full and how even the peers are, and what is being moved.')
    .withPanel(
      stat({
        title: 'Fullest peer',
        description:
          'The part of its capacity that can take no more shards. One full peer fails writes.',
        unit: 'percentunit',
        width: 4,
        queries: {
          Full: `max(1 - ${byPeer('agent_free_bytes')} / ${byPeer('agent_capacity_bytes')})`,
        },
        colours: ['green', [0.75, 'orange'], [0.9, 'red']],
      }),
    )
    .withPanel(
      stat({
        title: 'Peers online',
        description: "Peers that answer the operator's probes.",
        unit: 'none',
        width: 4,
        queries: { Peers: `sum(${byPeer('peer_online')})` },
      }),
    )
    .withPanel(
      stat({
        title: 'Content',
        description: 'The latest versions of all files, before redundancy.',
        unit: 'bytes',
        width: 4,
        queries: { Bytes: `max(${series('files_size_bytes')})` },
      }),
    )
    .withPanel(
      stat({
        title: 'On the peers',
        description: 'With parity, older versions and audit material.',
        unit: 'bytes',
        width: 4,
        queries: { Bytes: `sum(${used})` },
      }),
    )
    .withPanel(
      stat({
        title: 'Files to move or repair',
        description: 'A file whose peer is only offline is not due until the peer leaves the ring.',
        unit: 'none',
        width: 4,
        queries: { Files: `sum(max by (work) (${series('backlog_files')}))` },
        colours: ['green', [1, 'orange']],
      }),
    )
    .withPanel(
      stat({
        title: 'Epoch',
        description: 'It rises with each change of members, weights or zones.',
        unit: 'none',
        width: 4,
        queries: { Epoch: `max(${series('ring_epoch')})` },
      }),
    )
    .withPanel(
      bars(
        {
          title: 'Bytes against fair share',
          description:
            'At 100% a peer holds what its weight and zone call for. A few blocks spread unevenly.',
          unit: 'percentunit',
          width: 12,
          queries: { '{{peer}}': `${used} / (${fairShare} > 0) / ${bytesPerShare}` },
          colours: ['orange', [0.8, 'green'], [1.2, 'orange']],
        },
        0,
        2,
      ),
    )
    .withPanel(
      graph({
        title: 'Space left',
        description: 'What each peer can still take.',
        unit: 'bytes',
        width: 12,
        queries: { '{{peer}}': byPeer('agent_free_bytes') },
      }).min(0),
    )
    .withPanel(
      graph({
        title: 'Bytes held',
        description: 'A peer that joins fills up, and one that is drained empties.',
        unit: 'bytes',
        width: 12,
        queries: { '{{peer}}': used },
      }).min(0),
    )
    .withPanel(
      graph({
        title: 'Migration and repair backlog',
        description: 'An estimate of the bytes that are still to be written.',
        unit: 'bytes',
        width: 12,
        queries: { '{{work}}': `max by (work) (${series('backlog_bytes')})` },
      }).min(0),
    )
    .withRow(
      collapsedRow('Gateway and operator', [
        graph({
          title: 'Traffic of the peers',
          description: 'For reads, writes, moves, repairs and audits.',
          unit: 'Bps',
          width: 12,
          queries: {
            Received: `sum(${rate('agent_received_bytes_total')})`,
            Sent: `sum(${rate('agent_sent_bytes_total')})`,
          },
        }),
        graph({
          title: 'Gateway requests',
          description: 'Refused requests were bad or not allowed; errors are ours.',
          unit: 'reqps',
          width: 12,
          queries: { '{{result}}': `sum by (result) (${rate('gateway_requests_total')})` },
        }),
        graph({
          title: 'Gateway transfers',
          description: 'If transfers keep waiting, add gateway replicas.',
          unit: 'none',
          width: 12,
          queries: { '{{state}}': `sum by (state) (${series('gateway_transfers')})` },
        }).min(0),
        graph({
          title: 'Reconcile errors',
          description: 'Those of FileRecord are failed moves, repairs and collections.',
          unit: 'ops',
          width: 12,
          queries: { '{{kind}}': `sum by (kind) (${rate('reconciles_total', 'result="error"')})` },
        }).min(0),
      ]),
    );
}
