import { Counter, Gauge, Histogram, type Registry } from 'prom-client';
import { createRegistry } from '../core/http/health.js';
import type { Space } from './store/space.js';

export interface AgentMetrics {
  registry: Pick<Registry, 'metrics' | 'contentType'>;
  record(operation: string, result: string, seconds: number, bytes?: Traffic): void;
}

interface Traffic {
  received: number;
  sent: number;
}

const SPACE_GAUGES = [
  ['capacityBytes', 'capacity_bytes', "The store's limit, or the size of its volume."],
  ['usedBytes', 'used_bytes', 'Bytes that the store holds.'],
  ['freeBytes', 'free_bytes', 'Bytes left for shards.'],
  ['full', 'full', '1 while the store has no room for shards.'],
] as const;

export function agentMetrics(peer: string, operations: string[], space: Space): AgentMetrics {
  const registry = createRegistry('peer');
  const metric = (name: string, help: string, ...labels: string[]) => ({
    name: `ringvault_agent_${name}`,
    help,
    labelNames: ['peer', ...labels],
    registers: [registry],
  });
  const requests = new Counter(
    metric(
      'requests_total',
      'Calls, by result: OK or the reason for refusal.',
      'operation',
      'result',
    ),
  );
  const duration = new Histogram({
    ...metric('request_duration_seconds', 'Time taken to answer a call.', 'operation'),
    buckets: [0.005, 0.025, 0.1, 0.5, 2.5, 10],
  });
  const received = new Counter(metric('received_bytes_total', 'Bytes of request bodies.'));
  const sent = new Counter(
    metric('sent_bytes_total', 'Bytes of shards, tags, heads and proofs sent.'),
  );
  const gauges = SPACE_GAUGES.map(
    ([field, name, help]) => [field, new Gauge(metric(name, help))] as const,
  );

  for (const operation of operations) requests.inc({ peer, operation, result: 'OK' }, 0);
  for (const counter of [received, sent]) counter.inc({ peer }, 0);

  return {
    registry: {
      contentType: registry.contentType,
      async metrics() {
        // While the backend is down its gauges are left out, and the counters show why.
        const report = await space.report().catch(() => undefined);
        for (const [field, gauge] of gauges) {
          gauge.reset();
          if (report?.[field] !== undefined) gauge.set({ peer }, Number(report[field]));
        }
        return registry.metrics();
      },
    },
    record(operation, result, seconds, bytes) {
      requests.inc({ peer, operation, result });
      duration.observe({ peer, operation }, seconds);
      received.inc({ peer }, bytes?.received ?? 0);
      sent.inc({ peer }, bytes?.sent ?? 0);
    },
  };
}
