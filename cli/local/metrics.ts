import { get } from 'node:http';
import { text } from 'node:stream/consumers';
import type { Registry } from 'prom-client';

const SCRAPE_TIMEOUT_MS = 2000;

/** This process's metrics and those of its peers' agents, as one page. */
export function withAgents(
  registry: Registry,
  agentUrls: () => Promise<string[]>,
): Pick<Registry, 'metrics' | 'contentType'> {
  return {
    contentType: registry.contentType,
    async metrics() {
      const pages = await Promise.all((await agentUrls()).map(scrape));
      // The format wants each metric's help once, and all its samples together.
      const families = new Map<string, Set<string>>();
      for (const family of pages.flatMap((page) => page.trim().split(/\n+(?=# HELP )/))) {
        const name = /^# HELP (ringvault_agent_\w+)/.exec(family)?.[1];
        if (name)
          families.set(name, new Set([...(families.get(name) ?? []), ...family.split('\n')]));
      }
      const agents = [...families.values()].map((lines) => `\n${[...lines].join('\n')}\n`);
      return (await registry.metrics()) + agents.join('');
    },
  };
}

/** An agent that is down has no metrics, and the page must not fail for it. */
function scrape(url: string): Promise<string> {
  return new Promise<string>((resolve, reject) => {
    const signal = AbortSignal.timeout(SCRAPE_TIMEOUT_MS);
    get(`${url}/metrics`, { signal }, (response) => resolve(text(response))).on('error', reject);
  }).catch(() => '');
}
