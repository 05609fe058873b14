// The processes of a store, each of which can be killed, stopped and started again.
import { spawn, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { connect, createServer, type AddressInfo, type Socket } from 'node:net';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';

export interface Program {
  args: string[];
  env?: NodeJS.ProcessEnv;
  /** Given the first line that it prints. */
  started?(line: string): void;
  /** Called as it is killed, so that nothing more is sent to its port. */
  ended(): void;
  log(line: string): void;
  crashed(how: string): void;
}

/** These processes die young, before the optimising compiler has paid for itself. */
const NODE_FLAGS = ['--max-opt=1', '--single-threaded-gc'];

const running = new Set<ChildProcess>();
process.on('exit', () => running.forEach((child) => child.kill('SIGKILL')));

export class Victim {
  /** Resolves when it first prints a line, or ends. */
  started!: Promise<unknown>;
  #child!: ChildProcess;
  #exited!: Promise<unknown>;
  #down = false;

  constructor(private readonly program: Program) {
    this.#start();
  }

  /** SIGKILL, and a new process after `ms`. Resolves when that one is up. */
  async kill(ms: number): Promise<void> {
    if (this.#down) return;
    await this.end();
    await sleep(ms);
    this.#start();
    await this.started;
  }

  async stop(ms: number): Promise<void> {
    const child = this.#child;
    child.kill('SIGSTOP');
    await sleep(ms);
    child.kill('SIGCONT');
  }

  async end(): Promise<void> {
    this.#down = true;
    this.#child.kill('SIGKILL');
    this.program.ended();
    await this.#exited;
    this.program.ended();
  }

  #start(): void {
    const { args, env, started, log, crashed } = this.program;
    const child = spawn(process.execPath, [...NODE_FLAGS, ...args], {
      env: { ...process.env, RINGVAULT_LOG_LEVEL: 'warn', ...env },
      stdio: ['ignore', 'pipe', 'pipe'],
    });
    running.add((this.#child = child));
    this.#down = false;
    createInterface(child.stderr).on('line', log);
    this.#exited = once(child, 'exit').then(([code, signal]) => {
      running.delete(child);
      if (!this.#down) crashed(`${signal ?? code}`);
    });
    const firstLine = once(createInterface(child.stdout), 'line');
    this.started = Promise.race([
      firstLine.then(([line]) => this.#down || started?.(line)),
      this.#exited,
    ]);
  }
}

/** Stands before a peer, at an address that outlasts the peer's restarts. */
export class Proxy {
  /** The peer's port, while it runs. */
  port: number | undefined;
  #cuts = 0;
  #chunks = 0;
  readonly #sockets = new Set<Socket>();
  readonly #server = createServer({ noDelay: true }, (near) => this.#relay(near));

  async listen(): Promise<string> {
    await once(this.#server.listen(0, '127.0.0.1'), 'listening');
    return `http://127.0.0.1:${(this.#server.address() as AddressInfo).port}`;
  }

  /** Breaks a connection at every third chunk, which loses requests, replies and parts of both. */
  async cut(ms: number): Promise<void> {
    this.#cuts++;
    await sleep(ms);
    this.#cuts--;
  }

  close(): void {
    this.#server.close();
    for (const socket of this.#sockets) socket.destroy();
  }

  #relay(near: Socket): void {
    if (!this.port) return void near.destroy();
    const far = connect({ port: this.port, host: '127.0.0.1', noDelay: true });
    for (const [from, to] of [
      [near, far],
      [far, near],
    ] as const) {
      this.#sockets.add(from);
      from
        .on('data', () => this.#cuts && ++this.#chunks % 3 === 0 && (from.destroy(), to.destroy()))
        .on('error', () => to.destroy())
        .on('close', () => this.#sockets.delete(from) && to.destroySoon())
        .pipe(to);
    }
  }
}
