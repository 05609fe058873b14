import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { until } from '../../core/testing/suite.js';
import { freePort } from '../../core/http/free-port.js';

const DASHBOARDS = 'charts/ringvault/dashboards';

/** Every panel that has queries, those in rows included. */
export const PANELS = readdirSync(DASHBOARDS)
  .flatMap((name) => JSON.parse(readFileSync(join(DASHBOARDS, name), 'utf8')).panels)
  .flatMap((panel) => panel.panels ?? panel);

/** A panel's query as Grafana would send it. */
export function interpolate(expr: string, namespace = '.*'): string {
  return expr
    .replaceAll('$namespace', namespace)
    .replaceAll('$__rate_interval', '10m')
    .replaceAll('$__range', '1h');
}

/** A real Prometheus that scrapes `url` and evaluates the chart's alerts. Resolves to its query function. */
export async function startPrometheus({ defer, tempDir }, url: string) {
  const dir = tempDir();
  const config = {
    global: { scrape_interval: '3s', evaluation_interval: '3s' },
    rule_files: [resolve('charts/ringvault/alerts/rules.yaml')],
    scrape_configs: [{ job_name: 'ringvault', static_configs: [{ targets: [new URL(url).host] }] }],
  };
  writeFileSync(join(dir, 'config.json'), JSON.stringify(config));
  const address = `127.0.0.1:${await freePort()}`;
  const server = spawn(
    'prometheus',
    [
      `--config.file=${dir}/config.json`,
      `--storage.tsdb.path=${dir}/data`,
      `--web.listen-address=${address}`,
    ],
    { stdio: 'ignore' },
  );
  await once(server, 'spawn');
  const exited = once(server, 'exit');
  defer(() => (server.kill(), exited));

  const query = async (query: string) => {
    const response = await fetch(
      `http://${address}/api/v1/query?${new URLSearchParams({ query })}`,
    );
    const { data, error } = await response.json();
    if (error) throw new Error(`${query}: ${error}`);
    return data.result.map(({ metric, value }) => ({ labels: metric, value: Number(value[1]) }));
  };
  await until('Prometheus has scraped', async () => (await query('up == 1')).length, 120_000);
  return query;
}
