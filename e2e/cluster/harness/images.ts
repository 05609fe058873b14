// The cluster can pull nothing, so every image is put together from this machine's own programs.
import { cp, mkdtemp, rm, writeFile } from 'node:fs/promises';
import { basename, join } from 'node:path';
import { buildImage, buildImages, saveImage } from '../../../scripts/image-builder.js';
import { run } from '../../tools/command.js';
import { toolPath } from '../../tools/tools.js';
import { file, PAUSE_IMAGE } from './configuration.js';

const NODE_IMAGE = 'localhost/ringvault-node:test';
const S3_IMAGE = 'localhost/ringvault-s3:test';

/** Chart values for these images, with the Versity S3 Gateway in MinIO's place. */
export const TEST_VALUES = {
  image: { registry: 'localhost', tag: 'test', pullPolicy: 'Never' },
  minio: {
    image: S3_IMAGE,
    args: ['--port', '127.0.0.1:9000', '--quiet', 'posix', '/data'],
    accessKeyVariable: 'ROOT_ACCESS_KEY',
    secretKeyVariable: 'ROOT_SECRET_KEY',
  },
};

export async function loadSupportImages(onNode: string): Promise<void> {
  await wrapProgram(PAUSE_IMAGE, '/bin/busybox', ['sleep', '2147483647']);
  await wrapProgram(S3_IMAGE, await toolPath('versitygw'));
  await load(onNode, [PAUSE_IMAGE, S3_IMAGE]);
}

export async function loadProductImages(onNode: string): Promise<void> {
  const libraries = (await run(['ldd', process.execPath])).match(/\/\S+/g) ?? [];
  await wrapProgram(NODE_IMAGE, process.execPath, [], libraries);
  await load(onNode, buildImages({ builder: 'buildah', base: NODE_IMAGE, ...TEST_VALUES.image }));
}

async function wrapProgram(
  image: string,
  program: string,
  args: string[] = [],
  libraries: string[] = [],
): Promise<void> {
  const context = await mkdtemp(file('image-'));
  const name = basename(program);
  await cp(program, join(context, 'root/usr/local/bin', name), { dereference: true });
  for (const path of libraries) await cp(path, join(context, 'root', path), { dereference: true });
  const dockerfile = [
    'FROM scratch',
    'COPY root /',
    'ENV PATH=/usr/local/bin',
    'USER 1000',
    `ENTRYPOINT ${JSON.stringify([name, ...args])}`,
  ];
  await writeFile(join(context, 'Dockerfile'), dockerfile.join('\n'));
  // A fixed time gives the same image on every run, so buildah's store does not grow.
  buildImage('buildah', image, context, ['--timestamp=0']);
  await rm(context, { recursive: true });
}

async function load(onNode: string, images: string[]): Promise<void> {
  const archive = file('image.tar');
  for (const image of images) {
    saveImage('buildah', image, archive);
    await run([onNode, 'ctr', '--namespace=k8s.io', 'images', 'import', archive]);
    await run(['buildah', 'rmi', image]);
  }
  await rm(archive);
}
