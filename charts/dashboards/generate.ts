import type { Dashboard } from '@grafana/grafana-foundation-sdk/dashboard';
import { auditHealth } from './audit-health.js';
import { ringAndCapacity } from './ring-and-capacity.js';

const DASHBOARDS = { 'audit-health': auditHealth, 'ring-and-capacity': ringAndCapacity };

export function generateDashboards(): Record<string, string> {
  return Object.fromEntries(
    Object.entries(DASHBOARDS).map(([name, builder]) => [
      `charts/ringvault/dashboards/${name}.json`,
      `${JSON.stringify(numbered(builder().build()), undefined, 2)}\n`,
    ]),
  );
}

/** Links to a panel go by its id, which the SDK leaves out. */
function numbered(dashboard: Dashboard): Dashboard {
  const panels = dashboard.panels!.flatMap((each) => [
    each,
    ...('panels' in each ? each.panels : []),
  ]);
  panels.forEach((panel, i) => (panel.id = i + 1));
  return dashboard;
}
