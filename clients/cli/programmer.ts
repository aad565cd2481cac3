// `watch --exec`: runs the user's command after each good build, never two at once.
import { type ChildProcess, spawn, spawnSync } from 'node:child_process';
import { closeSync, openSync } from 'node:fs';
import { HAS_PROCESS_GROUPS } from '../../daemon/compile/yosys/processes.js';
import { faultOfExit, forShell, variablesOf } from '../../daemon/project/shell-command.js';
import type { Diagnostic, MessageOf } from '../../protocol/messages.js';
import { bitstreamOf } from '../../src/families/infos.js';
import { isEmptyData } from '../../src/synth/verilog/data-file.js';
import { STOP_SIGNALS } from './exit.js';

function hasTerminal(): boolean {
  try {
    closeSync(openSync('/dev/tty', 'r'));
    return true;
  } catch {
    return false;
  }
}

export class Programmer {
  /** The build that waits to be loaded. Only the newest is worth loading, so it replaces any other. */
  private waiting?: MessageOf<'result'>;
  private running?: Promise<void>;
  private child?: ChildProcess;
  /**
   * Whether the command gets its own process group, out of reach of Ctrl-C. That would cost it its terminal, on which
   * sudo asks for a password, so where there is a terminal the command is made to ignore Ctrl-C instead.
   */
  private readonly hasOwnGroup = HAS_PROCESS_GROUPS && !hasTerminal();

  constructor(
    private readonly command: string,
    private readonly report: (diagnostic: Diagnostic) => void,
  ) {}

  offer(result: MessageOf<'result'>): void {
    if (!bitstreamOf(result)) return;
    if (result.diagnostics.some(isEmptyData)) {
      this.withdraw();
      return this.warn('The --exec command waits until no data file is empty.');
    }
    this.waiting = result;
    this.running ??= this.drain();
  }

  /** Forgets the bitstream that waits, if one does. */
  withdraw(): void {
    this.waiting = undefined;
  }

  /** A command that has begun is left to finish: half-written flash is worse than a wait. A second signal stops it. */
  async close(): Promise<void> {
    this.withdraw();
    if (!this.running) return;
    const stop = (): void => this.stop();
    for (const signal of STOP_SIGNALS) process.on(signal, stop);
    this.warn('Waiting for the --exec command to finish. Ctrl-C now stops it midway.');
    await this.running;
    for (const signal of STOP_SIGNALS) process.off(signal, stop);
  }

  private warn(message: string): void {
    this.report({ severity: 'warning', code: 'exec', message });
  }

  private stop(): void {
    const pid = this.child?.pid;
    try {
      if (pid && HAS_PROCESS_GROUPS && !this.hasOwnGroup) spawnSync('pkill', ['-P', String(pid)]);
      if (pid) process.kill(this.hasOwnGroup ? -pid : pid, 'SIGTERM');
    } catch {
      // It has just ended.
    }
  }

  private async drain(): Promise<void> {
    for (let result; (result = this.waiting);) {
      this.waiting = undefined;
      const fault = await this.run(result);
      if (fault) this.warn(`The --exec command ${fault}.`);
    }
    this.running = undefined;
  }

  /** Runs the command. Paths go in the environment, where the shell cannot take them for commands. */
  private run(result: MessageOf<'result'>): Promise<string | undefined> {
    const shield = HAS_PROCESS_GROUPS && !this.hasOwnGroup ? "trap '' INT HUP\n" : '';
    const child = (this.child = spawn(shield + forShell(this.command), {
      shell: true,
      env: { ...process.env, ...variablesOf(result) },
      // Standard output may be carrying the protocol.
      stdio: ['ignore', process.stderr, process.stderr],
      detached: this.hasOwnGroup,
    }));
    return new Promise((resolve) => {
      child.once('error', ({ message }) => resolve(`did not start: ${message}`));
      child.once('exit', (status, signal) => resolve(faultOfExit(status, signal)));
    });
  }
}
