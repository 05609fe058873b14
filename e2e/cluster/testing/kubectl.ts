import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { run } from '../../tools/command.js';
import { toolPath } from '../../tools/tools.js';

/** Only ever the cluster that this setting names, whatever the current context is. */
export const KUBECONFIG = setting('RINGVAULT_TEST_KUBECONFIG');

const KUBECTL = [await toolPath('kubectl'), `--kubeconfig=${KUBECONFIG}`];
const HELM = [await toolPath('helm'), `--kubeconfig=${KUBECONFIG}`];

export function setting(name: string): string {
  const value = process.env[name];
  if (!value) throw new Error(`${name} is not set; see "Testing on a cluster" in docs/install.md`);
  return value;
}

/** `words` is split at spaces; each of `more` is one argument as it is. */
export function kubectl(words: string, ...more: string[]): Promise<string> {
  return run([...KUBECTL, ...words.split(' '), ...more]);
}

export function helm(words: string, values?: object): Promise<string> {
  return run([...HELM, ...words.split(' ')], { input: JSON.stringify(values) });
}

export async function get(words: string) {
  return JSON.parse(await kubectl(`get ${words} --output=json`));
}

export async function list(words: string) {
  return (await get(words)).items;
}

export function apply(objects: object | object[], flags: string[] = []): Promise<string> {
  const input = JSON.stringify({ apiVersion: 'v1', kind: 'List', items: [objects].flat() });
  return run([...KUBECTL, 'apply', '--filename=-', ...flags], { input });
}

export function replace(object: object, flags: string): Promise<string> {
  const input = JSON.stringify(object);
  return run([...KUBECTL, 'replace', '--filename=-', ...flags.split(' ')], { input });
}

export function patch(words: string, change: object): Promise<string> {
  return kubectl(`patch ${words} --type=merge --patch`, JSON.stringify(change));
}

export function waitReady(words: string): Promise<string> {
  return kubectl(`wait --for=condition=Ready --timeout=180s ${words}`);
}

/** A local port that leads to `target`, such as `-n NAMESPACE pod/NAME :PORT`, until the test ends. */
export async function forwardPort({ defer }, target: string): Promise<number> {
  const [command, ...args] = [...KUBECTL, 'port-forward', '--address=127.0.0.1'];
  const child = spawn(command!, [...args, ...target.split(' ')], { stdio: 'pipe' });
  defer(() => child.kill());
  const [line] = await Promise.race([once(child.stdout, 'data'), once(child, 'exit')]);
  const port = /127\.0\.0\.1:(\d+)/.exec(String(line))?.[1];
  if (!port) throw new Error(`cannot forward a port to ${target}`);
  return Number(port);
}

/** The samples of one metric in Prometheus' text format. */
export function samples(text: string, metric: string) {
  const lines = text.matchAll(new RegExp(`^${metric}(?:{(.*)})? (\\S+)$`, 'gm'));
  return [...lines].map(([, labels = '', value]) => ({
    labels: Object.fromEntries([...labels.matchAll(/(\w+)="([^"]*)"/g)].map((m) => m.slice(1))),
    value: Number(value),
  }));
}
