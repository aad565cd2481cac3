// Enforces the memory and time bounds of the running native Yosys processes, each alone and all together.
import type { Bound, Bounds } from './bounds.js';
import { POLL_MS, type ProcessGroup, Watchdog } from './processes.js';

/** Why a run was killed: it exceeded a bound, or it had to free memory for a larger run and can be retried after it. */
export type Stop = { exceeded: Bound } | { after: Promise<unknown> };

interface Run {
  group: ProcessGroup;
  bounds: Bounds;
  ended: Promise<unknown>;
  stop?: Stop;
}

function kill(run: Run, reason: Stop): void {
  run.stop ??= reason;
  run.group.kill();
}

export class Supervisor {
  private readonly runs = new Set<Run>();
  private readonly watchdog = new Watchdog();
  private poller?: NodeJS.Timeout;

  /** Resolves when `ended` does, with the reason if the supervisor killed the run. */
  async supervise(group: ProcessGroup, bounds: Bounds, ended: Promise<unknown>): Promise<Stop | undefined> {
    const run: Run = { group, bounds, ended };
    const timer = setTimeout(() => kill(run, { exceeded: 'seconds' }), bounds.seconds * 1000);
    this.runs.add(run);
    this.update();
    await ended;
    clearTimeout(timer);
    this.runs.delete(run);
    this.update();
    return run.stop;
  }

  close(): Promise<void> {
    return this.watchdog.close();
  }

  private update(): void {
    this.watchdog.protect([...this.runs].map(({ group }) => group));
    if (this.runs.size > 0) {
      this.poller ??= setInterval(() => void this.checkMemory(), POLL_MS);
    } else {
      clearInterval(this.poller);
      this.poller = undefined;
    }
  }

  private async checkMemory(): Promise<void> {
    const measured = await Promise.all(
      [...this.runs].map(async (run) => ({ run, megabytes: (await run.group.kilobytes()) / 1024 })),
    );
    const live = measured.filter(({ run }) => this.runs.has(run) && !run.stop);
    const [largest] = live.sort((a, b) => b.megabytes - a.megabytes);
    const room = Math.max(...live.map(({ run }) => run.bounds.megabytes));
    let total = 0;
    for (const { run, megabytes } of live) {
      if (megabytes > run.bounds.megabytes) kill(run, { exceeded: 'megabytes' });
      else if (total + megabytes > room) kill(run, { after: largest.run.ended });
      else total += megabytes;
    }
  }
}
