// Models of TRELLIS_FF, and of the flip-flops in Lattice's FPGA Libraries Reference Guide.
import { type Level, ONE, ZERO } from '../../../check/verify/levels.js';
import type { Side, Update } from '../../../check/verify/side.js';
import { type Cell, HIGH, LOW, portBit } from '../../../netlist/netlist.js';
import { wordOf } from '../../parameters.js';
import { globalResetOf } from './global-reset.js';
import { muxedPin } from './pins.js';

/** Matches Lattice's names. The groups: where it lies, P if it has an enable, and how it is reset and starts. */
export const NAMED_FLIP_FLOP = /^(FD|IFS|OFS)1([PS])3([ABDIJ][XY])$/;

export interface Controls {
  clock: Level;
  enable: Level;
  reset: Level;
  isAsync: boolean;
}

/** A register's next state. On this chip a reset acts whatever the enable is. */
export function updateOf({ gates }: Side, controls: Controls, held: Level, data: Level, to = ZERO): Update {
  const { clock, enable, reset, isAsync } = controls;
  const loaded = gates.choose(enable, data, held);
  return isAsync
    ? { clock, data: loaded, resets: [{ when: reset, to }] }
    : { clock, data: gates.choose(reset, to, loaded) };
}

export function trellisFlipFlop(side: Side, cell: Cell): void {
  const isSet = wordOf(cell, 'REGSET', ['RESET', 'SET']) === 'SET';
  const loadsM = wordOf(cell, 'LSRMODE', ['LSR', 'PRLD']) === 'PRLD';
  side.driveRegister(portBit(cell, 'Q'), cell, isSet ? HIGH : LOW, (held) => {
    // Yosys takes the LSR pin off a flip-flop whose asynchronous reset is the global one.
    const global = cell.ports.LSR?.length ? undefined : globalResetOf(side, cell);
    const controls = {
      clock: muxedPin(side, cell, 'CLK'),
      enable: muxedPin(side, cell, 'CE', ONE, '1'),
      reset: global ?? muxedPin(side, cell, 'LSR'),
      isAsync: global !== undefined || wordOf(cell, 'SRMODE', ['LSR_OVER_CE', 'ASYNC']) === 'ASYNC',
    };
    const to = loadsM ? side.pin(cell, 'M') : isSet ? ONE : ZERO;
    return updateOf(side, controls, held, side.pin(cell, 'DI'), to);
  });
}

export function namedFlipFlop(side: Side, cell: Cell): void {
  const [, place, hasEnable, kind] = NAMED_FLIP_FLOP.exec(cell.type)!;
  const isPreset = ['AY', 'BX', 'JX'].includes(kind);
  side.driveRegister(portBit(cell, 'Q'), cell, isPreset ? HIGH : LOW, (held) => {
    const controls = {
      clock: side.pin(cell, place === 'FD' ? 'CK' : 'SCLK'),
      enable: hasEnable === 'P' ? side.pin(cell, 'SP', 0, ONE) : ONE,
      reset: side.pin(cell, isPreset ? 'PD' : 'CD'),
      isAsync: kind === 'BX' || kind === 'DX',
    };
    return updateOf(side, controls, held, side.pin(cell, 'D'), isPreset ? ONE : ZERO);
  });
}
