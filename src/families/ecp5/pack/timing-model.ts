// Describes a packed design's logic and ports to the timing engine.
import { type Bit, isTuned, ROLE } from '../../../netlist/netlist.js';
import { simplifyLut } from '../../../netlist/truth.js';
import type { ChipModel } from '../../../timing/model.js';
import { SITE, SITE_TYPES } from '../site-types.js';
import { carryLogicOf } from './carry.js';
import { IS_CARRY } from './cells.js';
import type { PackContext } from './context.js';
import { buffer, lutOf } from './logic-cell.js';
import { MUX_PORTS, MUX_TABLE } from './wide.js';

const BRIDGE_PORTS = ['CLK0', 'CLK1', 'SEL'];

function logicOf(context: PackContext, bit: Bit): ReturnType<ChipModel['logicOf']> {
  const { wiring } = context;
  const cell = wiring.driver[bit];
  if (!cell) return undefined;
  // A tuned LUT's table changes with no new analysis.
  if (cell.type === 'LUT4') return isTuned(cell.attributes[ROLE]) ? undefined : lutOf(context, cell);
  const muxPorts = cell.type === 'ECLKBRIDGECS' ? BRIDGE_PORTS : MUX_PORTS[cell.type];
  if (muxPorts)
    return simplifyLut(
      muxPorts.map((port) => wiring.input(cell, port)),
      MUX_TABLE,
    );
  if (cell.type === 'CCU2C') return carryLogicOf(context, cell, bit);
  if (cell.type === 'DCCA') return buffer(wiring.input(cell, 'CLKI'));
  if (cell.type === 'ECLKSYNCB') return buffer(wiring.input(cell, 'ECLKI'));
  if (cell.type !== 'TRELLIS_FF') return undefined;
  const { form, clock, enable, reset } = context.flipFlops.of(cell);
  const { falling, isAsync, setsHigh } = form;
  return {
    data: wiring.input(cell, 'DI'),
    clock,
    enable,
    reset,
    falling,
    isAsync,
    setsHigh,
    enablesWhenLow: form.enable === 'INV',
    resetsWhenLow: form.resetsWhenLow,
    resetsWhileDisabled: true,
    powersUpHigh: setsHigh,
  };
}

function portNameOf({ cells }: PackContext, cell: number, port: number): string {
  const type = cells.type.items[cell];
  const name = SITE_TYPES[type].ports[port];
  if (type !== SITE.logic) return cells.others.get(cell)!.portNames?.[name] ?? name;
  const carryNames: Record<string, string> = { LINK: 'FCO', PREVIOUS: 'FCI' };
  return (cells.flags.items[cell] & IS_CARRY && carryNames[name]) || name;
}

export const timingModelOf = (context: PackContext): Pick<ChipModel, 'portNameOf' | 'logicOf'> => ({
  portNameOf: (cell, port) => portNameOf(context, cell, port),
  logicOf: (bit) => logicOf(context, bit),
});
