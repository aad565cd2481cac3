// What iCE40's cells do, for verification. It follows Lattice's technology library.
import type { BlockForm, FamilyModels } from '../../../check/verify/family.js';
import { invert, type Level, ONE, ZERO } from '../../../check/verify/levels.js';
import type { CellModel, Side, Update } from '../../../check/verify/side.js';
import { driveLut } from '../../../check/verify/yosys-cells.js';
import { bitOf, type Cell, HIGH, LOW, numberOf, portBit } from '../../../netlist/netlist.js';
import { ATTRIBUTES, AUTO_NAME, LIBRARY } from '../primitives.js';
import { multiplyAccumulate } from './dsp.js';
import { blockRam, singlePortRam } from './rams.js';

const LUT_INPUTS = ['I0', 'I1', 'I2', 'I3'];
/** Matches a flip-flop's type. The groups: falling edge, enable, synchronous reset, and the reset's port. */
const FLIP_FLOP = /^SB_DFF(N?)(E?)(?:(S?)([RS]))?$/;
const BLOCK_RAM = /^SB_RAM40_4K(NR)?(NW)?$/;

function lut(side: Side, cell: Cell, output: string): void {
  const inputs = LUT_INPUTS.map((port) => portBit(cell, port));
  driveLut(side, portBit(cell, output), inputs, cell.parameters.LUT_INIT ?? '');
}

function carry(side: Side, cell: Cell, output: string, ports: string[], fixed?: Level): void {
  const { gates } = side;
  side.drive(
    portBit(cell, output),
    ports.map((port) => portBit(cell, port)),
    () => {
      const [a, b, carryIn = fixed!] = ports.map((port) => side.pin(cell, port));
      return gates.or(gates.and(a, b), gates.and(gates.or(a, b), carryIn));
    },
  );
}

interface FlipFlop extends Update {
  enable: Level;
  reset: { when: Level; to: Level };
  isAsync: boolean;
}

/** A flip-flop's next state. A synchronous reset acts only while it is enabled. */
function updateOf({ gates }: Side, held: Level, { clock, data, enable, reset, isAsync }: FlipFlop): Update {
  const loaded = isAsync ? data : gates.choose(reset.when, reset.to, data);
  return { clock, data: gates.choose(enable, loaded, held), resets: isAsync ? [reset] : [] };
}

function flipFlop(side: Side, cell: Cell): void {
  const [, falling, , synchronous, resetPort = 'R'] = FLIP_FLOP.exec(cell.type)!;
  side.driveRegister(portBit(cell, 'Q'), cell, LOW, (held) =>
    updateOf(side, held, {
      clock: invert(side.pin(cell, 'C'), falling !== ''),
      data: side.pin(cell, 'D'),
      enable: side.pin(cell, 'E', 0, ONE),
      reset: { when: side.pin(cell, resetPort), to: resetPort === 'S' ? ONE : ZERO },
      isAsync: !synchronous,
    }),
  );
}

function logicCell(side: Side, cell: Cell): void {
  const has = (name: string): boolean => numberOf(cell.parameters, name) !== 0;
  lut(side, cell, 'LO');
  if (has('CARRY_ENABLE'))
    carry(
      side,
      cell,
      'COUT',
      ['I1', 'I2', ...(has('CIN_CONST') ? [] : ['CIN'])],
      has('CIN_SET') ? ONE : ZERO,
    );
  if (!has('DFF_ENABLE')) return lut(side, cell, 'O');
  side.driveRegister(portBit(cell, 'O'), cell, LOW, (held) =>
    updateOf(side, held, {
      clock: invert(side.pin(cell, 'CLK'), has('NEG_CLK')),
      data: side.gates.pick(
        LUT_INPUTS.map((port) => side.pin(cell, port)),
        (row) => (bitOf(cell.parameters.LUT_INIT ?? '', row) === HIGH ? ONE : ZERO),
      ),
      enable: side.pin(cell, 'CEN', 0, ONE),
      reset: { when: side.pin(cell, 'SR'), to: has('SET_NORESET') ? ONE : ZERO },
      isAsync: has('ASYNC_SR'),
    }),
  );
}

function globalBuffer(side: Side, cell: Cell): void {
  const input = 'USER_SIGNAL_TO_GLOBAL_BUFFER';
  side.drive(portBit(cell, 'GLOBAL_BUFFER_OUTPUT'), [portBit(cell, input)], () => side.pin(cell, input));
}

const typesLike = (pattern: RegExp, model: CellModel): [string, CellModel][] =>
  [...LIBRARY.keys()].filter((type) => pattern.test(type)).map((type) => [type, model]);

const LOGIC = new Map<string, CellModel>([
  ['SB_LUT4', (side, cell) => lut(side, cell, 'O')],
  ['SB_CARRY', (side, cell) => carry(side, cell, 'CO', ['I0', 'I1', 'CI'])],
  ['SB_GB', globalBuffer],
  ['ICESTORM_LC', logicCell],
  ...typesLike(FLIP_FLOP, flipFlop),
]);

/** A hard block's type without its clock edges. Synthesis may give a RAM the other edge in place of an inverter. */
function blockForm({ type }: Cell): BlockForm | undefined {
  if (LOGIC.has(type) || !type.startsWith('SB_') || !LIBRARY.has(type)) return undefined;
  const [isRam, readFalls, writeFalls] = BLOCK_RAM.exec(type) ?? [];
  const inverted = { ...(readFalls && { RCLK: 'RCLKN' }), ...(writeFalls && { WCLK: 'WCLKN' }) };
  return { type: isRam ? 'SB_RAM40_4K' : type, inverted };
}

export const ICE40_MODELS: FamilyModels = {
  library: LIBRARY,
  models: new Map([
    ...LOGIC,
    ...typesLike(BLOCK_RAM, blockRam),
    ['SB_SPRAM256KA', singlePortRam],
    ['SB_MAC16', multiplyAccumulate],
  ]),
  autoName: AUTO_NAME,
  fileParameter: 'INIT_FILE',
  attributes: ATTRIBUTES,
  blockForm,
  isMemory: (type) => BLOCK_RAM.test(type) || type === 'SB_SPRAM256KA',
  isHighWhenOpen: (port) => /^(CLOCK_?ENABLE|[RW]CLKE|CE)$/.test(port),
};
