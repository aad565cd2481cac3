// The clock outputs of PLLs and oscillators, as timing points.
import { warning } from '../../../base/diagnostic.js';
import { type Cell, describeCell, HIGH, portBit } from '../../../netlist/netlist.js';
import type { PllOutput, TimingPoint } from '../../../timing/model.js';
import { BLOCK_CELLS, BLOCKS } from '../blocks/library.js';
import { valueOf } from '../../parameters.js';
import { FEEDBACK, settingsOf } from '../blocks/parameters.js';
import { portOf } from '../sites.js';
import type { PackContext } from './context.js';

const FAST_OSCILLATOR_MHZ = 48;
const SLOW_OSCILLATOR_MHZ = 0.01;
/** The shift register's divider, by a PLL's SHIFTREG_DIV_MODE. */
const SHIFT_DIVIDERS = [4, 7, 4, 5];
const SELECTS_90_DEGREES = 2;
/** One step of a PLL's fine delays, from Lattice's PLL guide. */
const FINE_DELAY_NS = 0.15;

function pllOutputOf({ wiring, chip }: PackContext, cell: Cell, type: number, side: string): PllOutput {
  const isOnPad = cell.ports.PACKAGEPIN !== undefined;
  const reference = isOnPad ? { bit: portBit(cell, 'PACKAGEPIN') } : { port: portOf(type, 'REFERENCECLK') };
  const padDelay = isOnPad ? chip.delays.path('IO_PAD', 'PACKAGEPIN', 'DOUT') : 0;
  if (wiring.input(cell, 'BYPASS') === HIGH || (cell.type === 'SB_PLL40_2_PAD' && side === 'A'))
    return { reference, ratio: 1, phase: 0, delay: padDelay };
  const settings = settingsOf(cell);
  const select = settings[`PLLOUT_SELECT_${side}`];
  const shift = SHIFT_DIVIDERS[settings.SHIFTREG_DIV_MODE];
  const inLoop = {
    [FEEDBACK.SIMPLE]: 2 ** -settings.DIVQ,
    [FEEDBACK.PHASE_AND_DELAY]: shift,
    [FEEDBACK.EXTERNAL]: valueOf(cell, 'EXTERNAL_DIVIDE_FACTOR', 32, 1),
  }[settings.FEEDBACK_PATH];
  // A delay in the feedback loop makes the outputs early, and the relative one makes the first output late.
  const earlier =
    settings.FEEDBACK_PATH === FEEDBACK.SIMPLE || settings.DELAY_ADJMODE_FB ? 0 : settings.FDA_FEEDBACK;
  const later = side === 'B' || settings.DELAY_ADJMODE_REL ? 0 : settings.FDA_RELATIVE;
  return {
    reference,
    ratio: (((settings.DIVF + 1) / (settings.DIVR + 1)) * (inLoop ?? 1)) / [1, 2, shift, shift][select],
    phase: select === SELECTS_90_DEGREES ? 1 / shift : 0,
    delay: padDelay + (later - earlier) * FINE_DELAY_NS,
  };
}

/** The points of the hard block that is packed next. `type` is its site type. */
export function clockPointsOf(context: PackContext, cell: Cell, type: number): TimingPoint[] {
  const { netlist, chip, warnings } = context;
  const { kind, globals = {} } = BLOCK_CELLS.get(cell.type)!;
  const settings = settingsOf(cell);
  if (settings.DELAY_ADJMODE_FB || settings.DELAY_ADJMODE_REL)
    warnings.push(
      warning('untimed', `The dynamic delay of ${describeCell(cell)} is timed as 0.`, {
        ...cell.source,
        hint: 'Allow for it with set_clock_uncertainty.',
      }),
    );
  return Object.entries(globals).map(([port, entry]): TimingPoint => {
    const global = context.output(cell, port);
    // A PLL gives each clock on a GLOBAL and a CORE port. The CORE net stands for both, if it has a name.
    const core = kind === BLOCKS.pll ? context.output(cell, port.replace('GLOBAL', 'CORE')) : global;
    const bit = netlist.netNames[core] ? core : global;
    const toGlobal = { bit: global, delay: chip.delays.through('GlobalMux') };
    const point = {
      kind: 'clock',
      name: netlist.netNames[bit] ?? cell.name,
      cell: context.cells.count,
      bit,
    } as const;
    if (kind === BLOCKS.pll)
      return {
        ...point,
        arcsOut: [toGlobal, { bit: core, delay: 0 }],
        pll: pllOutputOf(context, cell, type, entry.at(-1)!),
      };
    const oscillatorMHz =
      kind === BLOCKS.slowOscillator ? SLOW_OSCILLATOR_MHZ : FAST_OSCILLATOR_MHZ / 2 ** settings.CLKHF_DIV;
    return { ...point, arcsOut: [toGlobal], oscillatorMHz };
  });
}
