import { once } from 'node:events';
import { createReadStream } from 'node:fs';
import { mkdir, mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { AggregatorRegistry, type Registry } from 'prom-client';
import { MAX_BUNDLE_SIZE, parseBundle, type Bundle } from '../../auditor-image/delegate/bundle.js';
import { startDelegate } from '../../auditor-image/delegate/delegate.js';
import { RingvaultError } from '../../core/errors.js';
import { createRegistry, healthHandler } from '../../core/http/health.js';
import { serve } from '../../core/http/serve.js';
import { createLogger } from '../../core/log.js';
import { localFileError } from '../files/local-error.js';
import { lock } from '../local/lock.js';
import { ResourceFolder } from '../local/resource-folder.js';
import { plural } from '../output.js';

export interface OutsideOptions {
  bundle: string[];
  dir?: string;
  period: string;
  timeout: string;
  host: string;
  port?: number;
}

/** One delegate for each bundle, behind one page of metrics, until `signal` aborts. */
export async function runOutsideAuditor(
  options: OutsideOptions,
  signal: AbortSignal,
): Promise<void> {
  const { period, timeout, host, port } = options;
  const bundles = await readBundles(options.bundle);
  const closers: (() => Promise<void>)[] = [];
  try {
    const dir = options.dir ?? (await mkdtemp(join(tmpdir(), 'ringvault-auditor-')));
    if (!options.dir) closers.push(() => rm(dir, { recursive: true }));
    await mkdir(dir, { recursive: true, mode: 0o700 }).catch(localFileError('write', dir));
    closers.push(await lock(join(dir, '.lock')));

    const registries: Registry[] = [];
    for (const bundle of bundles) {
      const installation = bundle.name;
      const registry = createRegistry('delegate');
      registry.setDefaultLabels({ installation });
      registries.push(registry);
      const store = await ResourceFolder.open(join(dir, installation));
      const log = createLogger('delegate').child({ installation });
      const delegate = await startDelegate({
        bundle,
        store,
        terms: { period, timeout },
        registry,
        log,
      });
      closers.push(delegate.close);
    }
    const { url, close } = await serve(healthHandler({ registry: merged(registries) }), {
      host,
      port,
    });
    closers.push(close);
    console.log(
      `ready: auditing ${plural(bundles.length, 'installation')}; metrics at ${url}/metrics`,
    );
    if (!signal.aborted) await once(signal, 'abort');
  } finally {
    for (const close of closers.reverse()) await close();
  }
}

async function readBundles(paths: string[]): Promise<Bundle[]> {
  const bundles: Bundle[] = [];
  for (const path of paths) {
    const stream = createReadStream(path, { end: MAX_BUNDLE_SIZE });
    const bundle = parseBundle(
      parseJson(await text(stream).catch(localFileError('read', path)), path),
      path,
    );
    if (bundles.some(({ name }) => name === bundle.name)) {
      const message = `two bundles are named "${bundle.name}"; change the "name" in ${path}`;
      throw new RingvaultError('Invalid', message);
    }
    bundles.push(bundle);
  }
  return bundles;
}

function parseJson(json: string, path: string): unknown {
  try {
    return JSON.parse(json);
  } catch {
    throw new RingvaultError('Invalid', `${path} is not a bundle; "ringvault delegate" writes one`);
  }
}

/** Each registry has its own `installation` label, so nothing is added up. */
function merged(registries: Registry[]): Pick<Registry, 'metrics' | 'contentType'> {
  return {
    contentType: registries[0]!.contentType,
    async metrics() {
      const all = await Promise.all(registries.map((each) => each.getMetricsAsJSON()));
      return AggregatorRegistry.aggregate(all).metrics();
    },
  };
}
