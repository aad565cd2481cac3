// Measures and ends a process together with those that it starts, as far as each system allows.
import { execFile, spawn } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { promisify } from 'node:util';

export const HAS_PROCESS_GROUPS = process.platform !== 'win32';
const HAS_PROC = process.platform === 'linux';
/** The time between measurements. Without /proc, each measurement starts a program. */
export const POLL_MS = HAS_PROC ? 40 : 400;
/** Finding a group's members means reading all of /proc, so it is done once in this many measurements. */
const POLLS_FOR_EACH_SEARCH = 8;

function readProc(pid: string, file: string): string {
  try {
    return readFileSync(`/proc/${pid}/${file}`, 'latin1');
  } catch {
    return '';
  }
}

const outputOf = (program: string, ...args: string[]): Promise<string> =>
  promisify(execFile)(program, args, { windowsHide: true }).then(
    ({ stdout }) => stdout,
    () => '',
  );

const sumOf = (text: string, pattern: RegExp): number =>
  [...text.matchAll(pattern)].reduce((sum, [, digits]) => sum + Number(digits.replace(/\D/g, '')), 0);

/** A process that was started as the leader of a new group. On Windows only the leader is measured. */
export class ProcessGroup {
  private members: string[];
  private polls = 0;

  constructor(readonly leader: number) {
    this.members = [String(leader)];
  }

  /** The memory in use; 0 if the system does not say. */
  async kilobytes(): Promise<number> {
    const { leader } = this;
    if (!HAS_PROCESS_GROUPS) {
      const row = await outputOf('tasklist', '/FI', `PID eq ${leader}`, '/FO', 'CSV', '/NH');
      return sumOf(row, /"([^"]*)"\s*$/g);
    }
    if (!HAS_PROC) {
      const rows = await outputOf('ps', '-A', '-o', 'pgid=', '-o', 'rss=');
      return sumOf(rows, new RegExp(`^ *${leader} +(\\d+)`, 'gm'));
    }
    if (++this.polls % POLLS_FOR_EACH_SEARCH === 0) {
      const groupOf = (pid: string): number => Number(/.*\) \S \d+ (\d+)/s.exec(readProc(pid, 'stat'))?.[1]);
      this.members = readdirSync('/proc').filter((pid) => Number(pid) > 0 && groupOf(pid) === leader);
    }
    return sumOf(this.members.map((pid) => readProc(pid, 'status')).join(''), /^Vm(?:RSS|Swap):\s*(\d+)/gm);
  }

  kill(signal: NodeJS.Signals = 'SIGKILL'): void {
    if (!HAS_PROCESS_GROUPS) return void outputOf('taskkill', '/PID', String(this.leader), '/T', '/F');
    try {
      process.kill(-this.leader, signal);
    } catch {
      // It has ended already.
    }
  }
}

/**
 * The watchdog's script. Each line of input replaces the list of groups, and the input ends when this process does, for
 * whatever reason.
 */
const WATCHDOG_SCRIPT =
  'while read -r line; do groups=$line; done; [ -z "$groups" ] || kill -s KILL -- $groups';

/** A shell that kills the listed groups if this process dies. Windows ends a process's children by itself. */
export class Watchdog {
  private shell?: { input: NodeJS.WritableStream; ended: Promise<unknown> };

  protect(groups: ProcessGroup[]): void {
    if (!HAS_PROCESS_GROUPS || (!this.shell && groups.length === 0)) return;
    this.shell ??= this.start();
    this.shell.input.write(`${groups.map(({ leader }) => -leader).join(' ')}\n`);
  }

  async close(): Promise<void> {
    this.shell?.input.end();
    await this.shell?.ended;
  }

  private start(): Watchdog['shell'] & {} {
    // The shell has a process group of its own, so that a signal to our group does not reach it.
    const child = spawn('/bin/sh', ['-c', WATCHDOG_SCRIPT], {
      cwd: '/',
      stdio: ['pipe', 'ignore', 'ignore'],
      detached: true,
    });
    child.unref();
    child.stdin.on('error', () => undefined).on('finish', () => child.ref());
    const ended = new Promise((resolve) => child.on('exit', resolve).on('error', resolve));
    return { input: child.stdin, ended: ended.then(() => (this.shell = undefined)) };
  }
}
