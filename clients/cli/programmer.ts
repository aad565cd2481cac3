// `watch --exec`: runs the user's command after each good build, never two at once.
import { spawn } from 'node:child_process';
import type { Diagnostic } from '../../protocol/messages.js';

export class Programmer {
  /** Only the newest bitstream is worth loading, so it replaces any that waits. */
  private waiting?: Record<string, string>;
  private running?: Promise<void>;

  constructor(
    private readonly command: string,
    private readonly warn: (diagnostic: Diagnostic) => void,
  ) {}

  offer(files: Record<string, string>): void {
    if (!files.bin) return;
    this.waiting = files;
    this.running ??= this.drain();
  }

  /** A command that has begun is left to finish: half-written flash is worse than a wait. */
  async close(): Promise<void> {
    this.waiting = undefined;
    await this.running;
  }

  private async drain(): Promise<void> {
    for (let files; (files = this.waiting);) {
      this.waiting = undefined;
      const fault = await this.run(files);
      if (fault) this.warn({ severity: 'warning', code: 'exec', message: `The --exec command ${fault}.` });
    }
    this.running = undefined;
  }

  /** Paths go in the environment, where the shell cannot take them for commands. */
  private run({ bin, asc }: Record<string, string>): Promise<string | undefined> {
    const env = { ...process.env, REFIT_BIN: bin, REFIT_ASC: asc };
    // Standard output may be carrying the protocol.
    const child = spawn(this.command, {
      shell: true,
      env,
      stdio: ['ignore', process.stderr, process.stderr],
    });
    return new Promise((resolve) => {
      child.once('error', ({ message }) => resolve(`did not start: ${message}`));
      child.once('exit', (status, signal) =>
        resolve(status === 0 ? undefined : `ended with ${signal ?? `status ${status}`}`),
      );
    });
  }
}
