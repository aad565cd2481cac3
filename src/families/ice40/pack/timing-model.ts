// Describes a packed design to the timing engine.
import { type Bit, HIGH, isTuned, LOW, ROLE } from '../../../netlist/netlist.js';
import { simplifyLut, VARIABLES } from '../../../netlist/truth.js';
import type { ChipModel } from '../../../timing/model.js';
import { FLIP_FLOPS } from '../primitives.js';
import type { PackContext } from './context.js';
import { lutOf } from './logic.js';
import { portNameOf } from './port-names.js';

const [A, B, C] = VARIABLES;
const MAJORITY = (A & B) | (A & C) | (B & C);

function logicOf({ wiring }: PackContext, bit: Bit): ReturnType<ChipModel['logicOf']> {
  const cell = wiring.driver[bit];
  if (!cell) return undefined;
  const input = (port: string, unconnected = LOW): Bit => wiring.input(cell, port, 0, unconnected);
  // A tuned LUT's table changes with no new analysis.
  if (cell.type === 'SB_LUT4') return isTuned(cell.attributes[ROLE]) ? undefined : lutOf({ wiring }, cell);
  if (cell.type === 'SB_CARRY') return simplifyLut([input('I0'), input('I1'), input('CI')], MAJORITY);
  if (cell.type === 'SB_GB') return simplifyLut([input('USER_SIGNAL_TO_GLOBAL_BUFFER')], A);
  const form = FLIP_FLOPS.get(cell.type);
  if (!form) return undefined;
  const { falling, isAsync, resetPort } = form;
  const reset = resetPort ? input(resetPort) : LOW;
  return {
    data: input('D'),
    clock: input('C'),
    enable: input('E', HIGH),
    reset,
    falling,
    isAsync,
    setsHigh: resetPort === 'S',
  };
}

export const timingModelOf = (context: PackContext): Pick<ChipModel, 'portNameOf' | 'logicOf'> => ({
  portNameOf: (cell, port) => portNameOf(context.cells, cell, port),
  logicOf: (bit) => logicOf(context, bit),
});
