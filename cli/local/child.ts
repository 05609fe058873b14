import { spawn, type ChildProcess, type SpawnOptions } from 'node:child_process';
import { once } from 'node:events';

const STOP_GRACE_MS = 3000;

/** A process that local mode started, and so may end. */
export class Child {
  readonly process: ChildProcess;
  readonly exited: Promise<void>;
  running = true;

  constructor(command: string, args: string[], options: SpawnOptions) {
    this.process = spawn(command, args, options);
    const end = (): void => void (this.running = false);
    this.exited = once(this.process, 'exit').then(end, end);
  }

  async stop(): Promise<void> {
    this.process.kill();
    const timer = setTimeout(() => this.process.kill('SIGKILL'), STOP_GRACE_MS);
    await this.exited;
    clearTimeout(timer);
  }
}
