// Builds the operator, peer and auditor images, and prints their names.
import { mkdirSync } from 'node:fs';
import { basename, resolve } from 'node:path';
import { Command, Option } from 'commander';
import { messageOf } from '../core/errors.js';
import { VERSION } from '../core/version.js';
import {
  BUILDERS,
  buildImages,
  findBuilder,
  pushImage,
  saveImage,
  type ImageOptions,
} from './image-builder.js';

const { push, save, ...options } = new Command('npm run images --')
  .option('--registry <prefix>', 'what goes before /ringvault-NAME', 'localhost')
  .option('--tag <tag>', 'the tag of all three images', VERSION)
  .option('--base <image>', 'an image with Node 20.20 or later on its path')
  .addOption(new Option('--builder <program>', 'default: the first found').choices(BUILDERS))
  .option('--push', 'push the images to their registry')
  .option('--save <folder>', 'write an archive of each image there')
  .parse()
  .opts<Omit<ImageOptions, 'builder'> & Partial<ImageOptions> & { push?: true; save?: string }>();

try {
  const builder = options.builder ?? findBuilder();
  if (save) mkdirSync(save, { recursive: true });
  for (const image of buildImages({ ...options, builder })) {
    if (push) pushImage(builder, image);
    if (save) saveImage(builder, image, resolve(save, basename(image).replace(/:.*/, '.tar')));
    console.log(image);
  }
} catch (error) {
  console.error(messageOf(error));
  process.exitCode = 1;
}
