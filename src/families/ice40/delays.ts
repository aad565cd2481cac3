// An iCE40 speed grade's delays in nanoseconds, modelled as icetime models them.
import { DELAY_STRIDE } from '../../fabric/fabric.js';
import type { DelaySpread } from '../../timing/model.js';
import type { DelayTable } from './database.js';

/** What icetime adds to every clock-to-output time for the clock tree's jitter. */
const CLOCK_JITTER_NS = 0.1;

/** Each kind of switch, by its cell in the delay table. `#` is the distance. */
const SWITCH_CELLS = {
  output4: 'Odrv4',
  output12: 'Odrv12',
  across4: 'Span4Mux_h#',
  along4: 'Span4Mux_v#',
  across12: 'Span12Mux_h#',
  along12: 'Span12Mux_v#',
  from12to4: 'Sp12to4',
  edge4: 'IoSpan4Mux',
  local: 'LocalMux',
  globalToLocal: 'Glb2LocalMux',
  input: 'InMux',
  padInput: 'IoInMux',
  clock: 'ClkMux',
  enable: 'CEMux',
  reset: 'SRMux',
  carry: 'ICE_CARRY_IN_MUX',
} as const;

export type SwitchKind = keyof typeof SWITCH_CELLS;
export const SWITCH_KINDS = Object.keys(SWITCH_CELLS) as SwitchKind[];

export class Delays {
  constructor(private readonly table: DelayTable) {}

  path(cell: string, from: string, to: string): number {
    return this.table[cell][`${from}>${to}`] / 1000;
  }

  /** Undefined where the table has no such figure. */
  find(cell: string, from: string, to: string): number | undefined {
    return this.table[cell]?.[`${from}>${to}`] === undefined ? undefined : this.path(cell, from, to);
  }

  setup(cell: string, pin: string): number {
    return this.path(cell, pin, 'setup');
  }

  /** 0 where the table has no such figure. */
  hold(cell: string, pin: string): number {
    return this.find(cell, pin, 'hold') ?? 0;
  }

  get spread(): DelaySpread {
    const { early, fast } = this.table.spread;
    return { early, fast };
  }

  launch(cell: string, clock: string, output: string): number {
    return this.path(cell, clock, output) + CLOCK_JITTER_NS;
  }

  /** The delay of a cell that has a single timing arc. */
  through(cell: string): number {
    return Object.values(this.table[cell])[0] / 1000;
  }

  switchDelays(): Float32Array {
    const delays = new Float32Array(SWITCH_KINDS.length * DELAY_STRIDE);
    SWITCH_KINDS.forEach((kind, index) => {
      let delay = 0;
      for (let distance = 0; distance < DELAY_STRIDE; distance++) {
        const cell = SWITCH_CELLS[kind].replace('#', String(distance));
        if (cell in this.table) delay = this.through(cell);
        delays[index * DELAY_STRIDE + distance] = delay;
      }
    });
    return delays;
  }
}
