// A compile's monitor: it times the stages, reports progress, and notices the flag that cancels the compile.
import { Cancelled, type Monitor, type Stage } from '../../src/base/monitor.js';

/** Progress within a stage is reported at most this often. */
const PROGRESS_INTERVAL_MS = 100;

export class StageClock implements Monitor {
  private readonly stageMs: Record<string, number> = {};
  private current?: Stage;
  private since = 0;
  private reportedAt = 0;

  constructor(
    private readonly cancelled: Int32Array,
    private readonly report: (stage: Stage, fraction: number) => void,
  ) {}

  readonly poll = (): void => {
    if (Atomics.load(this.cancelled, 0) !== 0) throw new Cancelled();
  };

  progress(stage: Stage, fraction: number): void {
    this.poll();
    if (stage === this.current && performance.now() - this.reportedAt < PROGRESS_INTERVAL_MS) return;
    if (stage !== this.current) this.stop();
    [this.current, this.reportedAt] = [stage, performance.now()];
    this.report(stage, Math.round(Math.min(1, Math.max(0, fraction)) * 100) / 100);
  }

  /** Ends the current stage, and gives each one's milliseconds. */
  stop(): Record<string, number> {
    const { current, stageMs } = this;
    if (current) stageMs[current] = Math.round((stageMs[current] ?? 0) + performance.now() - this.since);
    this.since = performance.now();
    return stageMs;
  }
}
