import { loadAll } from 'js-yaml';
import { run } from '../../e2e/tools/command.js';
import { toolPath } from '../../e2e/tools/tools.js';

export const CHART = 'charts/ringvault';

/** The chart's output for these values, in the namespace `vault`, with no cluster. */
export async function renderText(values: object = {}): Promise<string> {
  const helm = await toolPath('helm');
  return run([helm, 'template', 'ringvault', CHART, '--namespace=vault', '--values=-'], {
    input: JSON.stringify(values),
  });
}

export async function render(values: object = {}) {
  const objects = loadAll(await renderText(values)).filter(Boolean);
  const all = (kind: string) => objects.filter((object) => object.kind === kind);
  const one = (kind: string, name: string) =>
    all(kind).find((object) => object.metadata.name === name);
  return { objects, all, one };
}
