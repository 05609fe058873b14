import { formatSize } from '../core/units.js';
import type { OnProgress } from './files/types.js';
import { printable } from './output.js';

/** Runs `work` with a progress bar on stderr if that is a terminal, and silently if not. */
export async function withProgress<T>(
  label: string,
  work: (onProgress?: OnProgress) => Promise<T>,
): Promise<T> {
  if (!process.stderr.isTTY) return work();
  const { Format, SingleBar } = (await import('cli-progress')).default;
  const bar = new SingleBar({
    clearOnComplete: true,
    // Otherwise it turns wrapping off, and Ctrl-C leaves the terminal that way.
    linewrap: true,
    barsize: 24,
    format: (options, { progress, value, startTime }, { total }: { total?: number }) => {
      const rate = formatSize(value / Math.max((Date.now() - startTime) / 1000, 0.1));
      const share = total
        ? ` of ${formatSize(total)}  [${Format.BarFormat(progress, options)}]`
        : '';
      return `${printable(label)}  ${formatSize(value)}${share}  ${rate}/s`;
    },
  });
  bar.start(1, 0, {});
  try {
    return await work((done, total) => {
      bar.setTotal(total ?? Infinity);
      bar.update(done, { total });
    });
  } finally {
    bar.stop();
  }
}
