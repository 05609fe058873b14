import { spawnSync } from 'node:child_process';
import { rmSync } from 'node:fs';

/** Buildah comes first, since it works wherever it is installed, and Docker needs a daemon. */
export const BUILDERS = ['buildah', 'docker'] as const;
export type Builder = (typeof BUILDERS)[number];

const DOCKERFILES = {
  operator: 'operator/Dockerfile',
  peer: 'peer-image/Dockerfile',
  auditor: 'auditor-image/Dockerfile',
};

export interface ImageOptions {
  builder: Builder;
  registry: string;
  tag: string;
  /** An image with `node` on its path. Each Dockerfile has a default. */
  base?: string;
}

export function findBuilder(): Builder {
  const found = BUILDERS.find((builder) => !spawnSync(builder, ['--version']).error);
  if (!found) throw new Error('building images needs docker or buildah on the PATH');
  return found;
}

/** Builds the three images from the bundles in dist/images, and returns their names. */
export function buildImages({ builder, registry, tag, base }: ImageOptions): string[] {
  return Object.entries(DOCKERFILES).map(([part, dockerfile]) => {
    const image = `${registry}/ringvault-${part}:${tag}`;
    const baseArgument = base ? [`--build-arg=BASE=${base}`] : [];
    buildImage(builder, image, `dist/images/${part}`, [`--file=${dockerfile}`, ...baseArgument]);
    return image;
  });
}

export function buildImage(
  builder: Builder,
  image: string,
  context: string,
  options: string[] = [],
): void {
  run(builder, ['build', '--quiet', `--tag=${image}`, ...options, context]);
}

export function pushImage(builder: Builder, image: string): void {
  run(builder, ['push', '--quiet', image]);
}

/** Writes an archive that `kind load image-archive` and `ctr images import` read. */
export function saveImage(builder: Builder, image: string, file: string): void {
  rmSync(file, { force: true });
  if (builder === 'docker') run(builder, ['save', `--output=${file}`, image]);
  else run(builder, ['push', '--quiet', image, `docker-archive:${file}:${image}`]);
}

function run(builder: Builder, args: string[]): void {
  const { status, error } = spawnSync(builder, args, { stdio: ['ignore', 'ignore', 'inherit'] });
  if (status !== 0)
    throw new Error(`${builder} ${args[0]} failed: ${error?.message ?? 'see above'}`);
}
