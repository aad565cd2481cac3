// One speed grade's delays, in nanoseconds.
import { DELAY_STRIDE } from '../../fabric/fabric.js';
import type { DelaySpread } from '../../timing/model.js';
import type { GradeRecord } from './database.js';

export class Delays {
  /** The tables give both edges one delay, so only the corner sets the early delays apart. */
  readonly spread: DelaySpread;
  /** The link between a slice's pin and the tile's wire, and a link for which Trellis has no figure. */
  readonly sliceLink: number;
  readonly otherLink: number;

  constructor(private readonly grade: GradeRecord) {
    this.spread = { early: 1, fast: grade.fastest, lacksClockDelays: true };
    this.sliceLink = this.path('interconnect', 'slice', 'internal');
    this.otherLink = this.path('interconnect', 'other', 'link');
  }

  /** `to` is a pin, `setup` or `hold`. */
  find(cell: string, from: string, to: string): number | undefined {
    const picoseconds = this.grade.cells[cell]?.[`${from}>${to}`];
    return picoseconds === undefined ? undefined : picoseconds / 1000;
  }

  path(cell: string, from: string, to: string): number {
    const delay = this.find(cell, from, to);
    if (delay === undefined) throw new Error(`The delay tables have no ${from} to ${to} in ${cell}`);
    return delay;
  }

  /** A switch's delay includes that of its wire, wherever the signal leaves it. */
  switchDelays(): { delay: Float32Array; loadDelay: Float32Array } {
    const { switches, loads } = this.grade;
    const delay = new Float32Array(switches.length * DELAY_STRIDE);
    switches.forEach((picoseconds, kind) =>
      delay.fill(picoseconds / 1000, kind * DELAY_STRIDE, (kind + 1) * DELAY_STRIDE),
    );
    return { delay, loadDelay: Float32Array.from(loads, (picoseconds) => picoseconds / 1000) };
  }
}
