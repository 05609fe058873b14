import pLimit from 'p-limit';
import { messageOf } from '../../core/errors.js';
import { ConfigMap } from '../../crds/built-in.js';
import { removeStrayAuditors } from './auditor-pods.js';
import { syncChartResources } from './chart-resources.js';
import type { Installation } from './installation.js';
import { CONFIG_MAP } from './names.js';
import type { Pki } from './pki.js';

const INTERVAL_MS = 10_000;

/**
 * The leader's chores that belong to no resource. They run now, at each change of the chart's
 * values, and every few seconds until `signal` aborts. One that fails holds no other back, and is
 * reported once, as an Event on the chart's ConfigMap.
 */
export async function startChores(
  site: Installation,
  pki: Pki,
  signal: AbortSignal,
): Promise<void> {
  const chores = {
    'renew certificates': () => pki.renew(),
    "make the chart's resources": () => applyChart(site),
    'stop stray auditors': () => removeStrayAuditors(site),
  };
  const failures = new Map<string, string | undefined>();
  const queue = pLimit(1);
  const pass = async (): Promise<void> => {
    for (const [name, chore] of Object.entries(chores)) {
      if (signal.aborted) return;
      const failure = await chore().then(() => undefined, messageOf);
      if (failure && failure !== failures.get(name)) {
        const about = site.chart.list()[0]?.metadata ?? {
          namespace: site.namespace,
          name: CONFIG_MAP,
        };
        site.event(ConfigMap, about, 'Warning', 'ChoreFailed', `cannot ${name}: ${failure}`);
      }
      failures.set(name, failure);
    }
  };
  const request = (): void => void (queue.pendingCount === 0 && queue(pass));

  await queue(pass);
  site.chart.subscribe(request, signal);
  const timer = setInterval(request, INTERVAL_MS).unref();
  signal.addEventListener('abort', () => clearInterval(timer));
}

/** Read afresh, since it may delete. An uninstall, which takes the list away, deletes nothing. */
async function applyChart(site: Installation): Promise<void> {
  const list = (await site.get(ConfigMap, CONFIG_MAP))?.data?.['resources.json'];
  if (list) await syncChartResources(site.client, JSON.parse(list), site.log);
}
