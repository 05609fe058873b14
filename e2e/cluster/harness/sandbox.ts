import { spawn, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import * as fs from 'node:fs';
import { createServer } from 'node:net';
import { basename, join } from 'node:path';
import { run } from '../../tools/command.js';

export const CGROUP = 'ringvault-cluster';
const USUAL_PODS = 16;

/**
 * Network, mount, host name and process namespaces of their own, with no route out. Their first
 * process only waits for its input to close, so the kernel ends everything in them even if we crash.
 */
export class Sandbox {
  readonly #holder: ChildProcess;
  readonly #dir: string;
  readonly #env: NodeJS.ProcessEnv;

  private constructor(holder: ChildProcess, dir: string, env: NodeJS.ProcessEnv) {
    this.#holder = holder;
    this.#dir = dir;
    this.#env = env;
  }

  /** Takes over `dir`. The sandbox, its cgroups and `dir` go when this process exits. */
  static async open(dir: string, env: NodeJS.ProcessEnv): Promise<Sandbox> {
    if (process.getuid?.() !== 0 || process.platform !== 'linux') {
      throw new Error('starting a cluster needs root on Linux; or set RINGVAULT_TEST_KUBECONFIG');
    }
    await lockMachine();
    removeTraces(dir);
    fs.mkdirSync(join(dir, 'log'), { recursive: true, mode: 0o700 });
    cgroups().forEach(makeCgroup);

    const namespaces = ['--net', '--mount', '--uts', '--pid', '--mount-proc', '--kill-child'];
    // Bash, because the first process must also reap the orphans that containerd leaves.
    const holder = spawn('unshare', [...namespaces, 'bash', '-c', 'echo; read'], {
      stdio: ['pipe', 'pipe', 'inherit'],
      detached: true,
    });
    process.once('exit', () => {
      holder.kill('SIGKILL');
      removeTraces(dir);
    });
    const [line] = await Promise.race([once(holder.stdout, 'data'), once(holder, 'exit')]);
    if (!Buffer.isBuffer(line)) throw new Error('this machine does not allow new namespaces');
    return new Sandbox(holder, dir, env);
  }

  /** Put before a command, this runs it on the sandbox's network and the machine's own files. */
  get onNetwork(): string[] {
    return ['nsenter', `--target=${this.#holder.pid}`, '--net'];
  }

  get inside(): string[] {
    const processes = `--pid=/proc/${this.#holder.pid}/ns/pid_for_children`;
    return [...this.onNetwork, '--mount', '--uts', processes];
  }

  run(argv: string[], input?: string): Promise<string> {
    return run([...this.inside, ...argv], { env: this.#env, input });
  }

  /** Starts a daemon that logs to log/NAME.log. Killing the returned process kills the daemon. */
  start(argv: string[]): ChildProcess {
    const log = fs.openSync(join(this.#dir, 'log', `${basename(argv[0]!)}.log`), 'a');
    const [command, ...args] = [...this.inside, 'setpriv', '--pdeathsig=KILL', ...argv];
    const daemon = spawn(command!, args, {
      env: this.#env,
      stdio: ['ignore', log, log],
      detached: true,
    });
    fs.closeSync(log);
    return daemon;
  }
}

/** An abstract socket is a lock that the kernel releases however its holder ends. */
async function lockMachine(): Promise<void> {
  try {
    await once(createServer().listen(`\0${CGROUP}`).unref(), 'listening');
  } catch (cause) {
    throw new Error('a test cluster is already running on this machine; stop it first', { cause });
  }
}

function cgroups(): string[] {
  const mounts = fs.readFileSync('/proc/mounts', 'utf8').matchAll(/^\S+ (\S+) cgroup2? /gm);
  return [...mounts].map(([, hierarchy]) => join(hierarchy!, CGROUP));
}

/** By default all pods together weigh as much as one process, and starve on a busy machine. */
function makeCgroup(path: string): void {
  fs.mkdirSync(path);
  for (const [name, ofOneProcess] of Object.entries({ 'cpu.shares': 1024, 'cpu.weight': 100 })) {
    const setting = join(path, name);
    if (fs.existsSync(setting)) fs.writeFileSync(setting, String(USUAL_PODS * ofOneProcess));
  }
}

// Synchronous, since it runs while the process exits.
function removeTraces(dir: string): void {
  cgroups().filter(fs.existsSync).forEach(removeCgroup);
  fs.rmSync(dir, { recursive: true, force: true, maxRetries: 20 });
}

function removeCgroup(path: string): void {
  for (const entry of fs.readdirSync(path, { withFileTypes: true })) {
    if (entry.isDirectory()) removeCgroup(join(path, entry.name));
  }
  for (let attempt = 0; ; attempt++) {
    try {
      return fs.rmdirSync(path);
    } catch (error) {
      // A cgroup is busy until its killed processes are gone.
      if (attempt === 200) throw error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 50);
    }
  }
}
