// How long the command takes to do nothing.
import { COMMAND } from '../../local/store.js';
import { run } from '../../tools/command.js';
import { timed } from '../meter.js';
import { target, Timings } from '../report.js';

const RUNS = 21;

export async function measure(): Promise<void> {
  const timings = new Timings();
  for (let i = 0; i < RUNS; i++) {
    timings.add('node -e 0', await timed({}, () => run([process.execPath, '-e', '0'])));
    timings.add('--help', await timed({}, () => run([process.execPath, COMMAND, '--help'])));
  }
  timings.print();
  const ratio = timings.speed('node -e 0', '--help');
  target('--help, in starts of Node', ratio, { unit: '×', atMost: 3, aim: 2 });
}
