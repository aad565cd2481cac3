// Makes one logic cell from a LUT, and perhaps a carry and a flip-flop.
import { hashText, mix } from '../../../base/hash.js';
import { NONE } from '../../../base/ids.js';
import { type Bit, type Cell, HIGH, isMadeUp, isNet, LOW } from '../../../netlist/netlist.js';
import { type Lut, simplifyLut, VARIABLES } from '../../../netlist/truth.js';
import type { Endpoint } from '../../../pack/build-design.js';
import type { PinChoice } from '../../../pack/design.js';
import { FLIP_FLOPS } from '../primitives.js';
import { portOf, SITE } from '../sites.js';
import type { Ice40Cell, Input, Role } from './cell.js';
import type { Context } from './context.js';

export interface CarryPart {
  cell?: Cell;
  operands: [Bit, Bit];
  output: Bit;
}

export interface LogicParts {
  name: string;
  isNamed?: boolean;
  /** Gives the cell its instance and source line. */
  origin?: Cell;
  lut: Lut;
  lutCell?: Cell;
  /** The LUT's output; unused when a flip-flop takes it. */
  output: Bit;
  flipFlop?: Cell;
  carry?: CarryPart;
  /** In a chain: a constant for its first cell, else the net from the cell below. */
  carryIn?: Bit;
  /** Whether the cell is the first of its tile, where a carry passes a multiplexer. */
  startsTile?: boolean;
}

const CELL = 'LogicCell40';
const ALL_PINS = 0b1111;
const OPERAND_PINS = 0b0110;
/** The only LUT pin that a carry reaches, and the quickest. */
const CARRY_PIN = 0b1000;
const [OUT, CARRY_OUT] = ['out', 'cout'].map((port) => portOf(SITE.logic, port));

export const bufferOf = (bit: Bit): Lut => simplifyLut([bit], VARIABLES[0]);

/** A flip-flop's clock, enable and reset. */
export function controlsOf(
  { wiring }: Context,
  flipFlop: Cell,
): { clock: Bit; enable: Bit; reset: Bit; key: string } {
  const { falling, hasEnable, resetPort } = FLIP_FLOPS.get(flipFlop.type)!;
  const clock = wiring.input(flipFlop, 'C');
  const enable = hasEnable ? wiring.input(flipFlop, 'E', 0, HIGH) : HIGH;
  const reset = resetPort ? wiring.input(flipFlop, resetPort) : LOW;
  return { clock, enable, reset, key: `${clock} ${falling} ${enable} ${reset}` };
}

/** The pins in `mask`, each with how much slower it is than pin 3 on its way to `destination`. */
function lutPins(context: Context, mask: number, destination: string, fixedDelay?: number): PinChoice {
  return context.choice(`${mask} ${destination} ${fixedDelay}`, () => {
    const pins = [0, 1, 2, 3].filter((pin) => (mask >> pin) & 1);
    const delayOf = (pin: number): number => context.chip.delays.path(CELL, `in${pin}`, destination);
    const ports = pins.map((pin) => portOf(SITE.logic, `in_${pin}`));
    return { ports, delays: pins.map((pin) => delayOf(pin) - delayOf(3)), fixedDelay };
  });
}

function carryInputs(
  context: Context,
  { carry, carryIn, startsTile }: LogicParts,
  destination: string,
): Input[] {
  if (!carry) return [];
  const { delays } = context.chip;
  const [a, b] = carry.operands;
  // The arc is exact for pin 2, and within a few picoseconds for pin 1.
  const toCarry =
    delays.path(CELL, 'in2', 'carryout') - lutPins(context, OPERAND_PINS, destination).delays[1];
  const masks = a === b ? [0b0010, 0b0100] : [OPERAND_PINS, OPERAND_PINS];
  const inputs: Input[] = carry.operands.flatMap((bit, index) =>
    bit === LOW ? [] : { bit, pins: lutPins(context, masks[index], destination), arcs: [undefined, toCarry] },
  );
  if (!isNet(carryIn!)) return inputs;
  const fixedDelay = startsTile ? delays.through('ICE_CARRY_IN_MUX') : 0;
  const pins = context.choice(`cin ${fixedDelay}`, () => ({ ...context.pin(SITE.logic, 'cin'), fixedDelay }));
  return [...inputs, { bit: carryIn!, pins, arcs: [undefined, delays.path(CELL, 'carryin', 'carryout')] }];
}

/** Adds the LUT's inputs to the carry's, and returns where each one is. */
function addLutInputs(context: Context, parts: LogicParts, inputs: Input[], capture?: Endpoint): number[] {
  const { delays } = context.chip;
  const { lut, carry, carryIn, startsTile, flipFlop } = parts;
  const destination = flipFlop ? 'setup' : 'lcout';
  const through = flipFlop ? undefined : delays.path(CELL, 'in3', 'lcout');
  const readsCarry = carryIn !== undefined && lut.inputs.includes(carryIn);
  const free = ALL_PINS & ~(carry ? OPERAND_PINS : 0) & ~(readsCarry ? CARRY_PIN : 0);
  return lut.inputs.map((bit) => {
    if (carry?.operands.includes(bit)) {
      const index = inputs.findIndex((input) => input.bit === bit);
      inputs[index] = { ...inputs[index], arcs: [through, inputs[index].arcs![1]], capture };
      return index;
    }
    let pins = lutPins(context, free, destination);
    if (bit === carryIn) {
      const delay = delays.through('InMux') + (startsTile ? delays.through('ICE_CARRY_IN_MUX') : 0);
      pins = lutPins(context, CARRY_PIN, destination, delay);
    }
    return inputs.push({ bit, pins, arcs: [through], capture }) - 1;
  });
}

export function addLogicCell(context: Context, parts: LogicParts): Ice40Cell {
  const { delays } = context.chip;
  const { lut, lutCell, flipFlop, carry } = parts;
  const form = flipFlop && FLIP_FLOPS.get(flipFlop.type)!;
  const controls = flipFlop && controlsOf(context, flipFlop);
  const at = (delay: number): Endpoint | undefined =>
    controls && isNet(controls.clock) ? { clock: controls.clock, falling: form!.falling, delay } : undefined;

  const inputs = carryInputs(context, parts, flipFlop ? 'setup' : 'lcout');
  const lutInputs = addLutInputs(context, parts, inputs, at(delays.setup(CELL, 'in3')));
  const control = (bit: Bit, port: string, role: Role, capture?: Endpoint): number =>
    inputs.push({ bit, pins: context.pin(SITE.logic, port), isControl: true, role, capture });
  if (controls && controls.clock !== LOW) control(controls.clock, 'clk', 'clock');
  if (controls && controls.enable !== HIGH)
    control(controls.enable, 'cen', 'enable', at(delays.setup(CELL, 'ce')));
  if (controls && controls.reset !== LOW)
    control(controls.reset, 's_r', 'reset', at(delays.setup(CELL, 'sr')));

  const output = flipFlop ? context.output(flipFlop, 'Q') : parts.output;
  const registerName = flipFlop && context.nameOf(output);
  const origin = flipFlop ?? parts.origin;
  const carriesInOne = parts.carryIn === HIGH;
  return context.add({
    name: registerName ?? parts.name,
    isNamed: (registerName !== undefined && !isMadeUp(registerName)) || parts.isNamed === true,
    source: origin?.source,
    instance: origin?.instance ?? 0,
    content: mix(
      mix(lut.table, hashText(flipFlop?.type ?? '')),
      Number(carry !== undefined) + 2 * Number(carriesInOne),
    ),
    type: SITE.logic,
    controlSet: controls?.key,
    inputs,
    outputs: [
      { bit: output, port: OUT, launch: at(delays.launch(CELL, 'clk', 'lcout')) },
      { bit: carry?.output ?? NONE, port: CARRY_OUT },
    ],
    settings: {
      kind: 'logic',
      table: lut.table,
      lutInputs,
      hasCarry: carry !== undefined,
      carriesInOne,
      flipFlop: form,
    },
    members: [lutCell, flipFlop, carry?.cell].filter((member) => member !== undefined),
  });
}
