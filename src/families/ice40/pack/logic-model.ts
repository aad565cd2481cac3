// A logic cell's pins and delays, looked up once for each chip.
import { memoized } from '../../../base/maps.js';
import type { PinChoice } from '../../../design/design.js';
import type { Endpoint } from '../../../design/packed.js';
import type { Delays } from '../delays.js';
import { portOf, SITE } from '../sites.js';
import type { Role, InputKindWithRole } from './cell.js';

const CELL = 'LogicCell40';
export const ALL_PINS = 0b1111;
export const OPERAND_PINS = 0b0110;
/** The only LUT pin that a carry reaches, and the quickest. */
export const CARRY_PIN = 0b1000;

/**
 * The kinds of input for paths to a cell's output, or else to its flip-flop. The first three are indexed by pin mask.
 */
export interface InputKinds {
  readonly data: readonly InputKindWithRole[];
  /** A carry's operand that the LUT ignores, and one that it reads too. */
  readonly operand: readonly InputKindWithRole[];
  readonly readOperand: readonly InputKindWithRole[];
  /** For a LUT that reads the carry from below: within a tile, and from the tile below. */
  readonly fromCarry: readonly InputKindWithRole[];
}

export interface LogicModel {
  readonly toOutput: InputKinds;
  /** The paths to the flip-flop, without a clock, which `withCapture` adds. */
  readonly toRegister: InputKinds;
  /** A carry's input: within a tile, and from the tile below. */
  readonly carryIn: readonly InputKindWithRole[];
  readonly controlPins: Readonly<Record<'clock' | 'enable' | 'reset', PinChoice>>;
  readonly checks: Readonly<Record<'data' | 'enable' | 'reset' | 'asyncReset', Endpoint>>;
  readonly launch: number;
}

/** Makes an input kind, which is a control if it has a role. All are made here, so that they share a hidden class. */
export function kindOf(
  pins: PinChoice,
  arcs: InputKindWithRole['arcs'],
  capture?: Endpoint,
  role?: Role,
): InputKindWithRole {
  return { pins, isControl: role !== undefined, arcs, capture, role };
}

export function withCapture(
  { data, operand, readOperand, fromCarry }: InputKinds,
  capture: Endpoint,
): InputKinds {
  const captured = (kinds: readonly InputKindWithRole[]): InputKindWithRole[] =>
    kinds.map(({ pins, arcs }) => kindOf(pins, arcs, capture));
  return {
    data: captured(data),
    operand,
    readOperand: captured(readOperand),
    fromCarry: captured(fromCarry),
  };
}

const onePin = (port: string, fixedDelay?: number): PinChoice => ({
  ports: [portOf(SITE.logic, port)],
  delays: [0],
  fixedDelay,
});

function wayTo(delays: Delays, destination: string, carryDelays: number[]): InputKinds {
  const delayOf = (pin: number): number => delays.path(CELL, `in${pin}`, destination);
  // Each pin comes with how much slower it is than pin 3.
  const choiceOf = (mask: number, fixedDelay?: number): PinChoice => {
    const pins = [0, 1, 2, 3].filter((pin) => (mask >> pin) & 1);
    const ports = pins.map((pin) => portOf(SITE.logic, `in_${pin}`));
    return { ports, delays: pins.map((pin) => delayOf(pin) - delayOf(3)), fixedDelay };
  };
  const through = destination === 'lcout' ? delayOf(3) : undefined;
  // The arc is exact for pin 2, and within a few picoseconds for pin 1.
  const toCarry = delays.path(CELL, 'in2', 'carryout') - (delayOf(2) - delayOf(3));
  const choices = Array.from({ length: ALL_PINS + 1 }, (_, mask) => choiceOf(mask));
  return {
    data: choices.map((pins) => kindOf(pins, [through])),
    operand: choices.map((pins) => kindOf(pins, [undefined, toCarry])),
    readOperand: choices.map((pins) => kindOf(pins, [through, toCarry])),
    fromCarry: carryDelays.map((delay) =>
      kindOf(choiceOf(CARRY_PIN, delays.through('InMux') + delay), [through]),
    ),
  };
}

export const logicModelOf = memoized((delays: Delays): LogicModel => {
  const carryDelays = [0, delays.through('ICE_CARRY_IN_MUX')];
  const checkOf = (pin: string): Endpoint => ({
    delay: delays.setup(CELL, pin),
    hold: delays.hold(CELL, pin),
  });
  return {
    toOutput: wayTo(delays, 'lcout', carryDelays),
    toRegister: wayTo(delays, 'setup', carryDelays),
    carryIn: carryDelays.map((delay) =>
      kindOf(onePin('cin', delay), [undefined, delays.path(CELL, 'carryin', 'carryout')]),
    ),
    controlPins: { clock: onePin('clk'), enable: onePin('cen'), reset: onePin('s_r') },
    checks: {
      data: checkOf('in3'),
      enable: checkOf('ce'),
      reset: checkOf('sr'),
      asyncReset: {
        delay: delays.path(CELL, 'sr', 'recovery'),
        hold: delays.path(CELL, 'sr', 'removal'),
        isAsync: true,
      },
    },
    launch: delays.launch(CELL, 'clk', 'lcout'),
  };
});
