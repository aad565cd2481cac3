// Plain LUTs and flip-flops as synthesis sees them.
import { GENERIC_LIBRARY, lutCell, REGISTER_CELL, tabulate } from '../../../netlist/generic.js';
import { NO_PROPERTIES, single } from '../../../netlist/netlist.js';
import { foldRareControls } from '../../../synth/controls.js';
import type { MappingDelays, Technology } from '../../../synth/technology.js';

/** LUTs of this size are the gates that the papers' mappers start from. */
export const GATE_SIZE = 2;

export interface GenericTechnology extends Technology {
  /** Set where a cell is no LUT but a sum of so many products, or its inverse. */
  readonly productTerms?: number;
  /** The levels of AND gates that its wires can put before a LUT's input. */
  readonly andChain?: number;
  /** Live inputs may choose among its wires, and not only among its LUTs' tables. */
  readonly hasChoices?: boolean;
}

/** There are no carries, and only the logic of live inputs comes late. */
const DELAYS: MappingDelays = { lut: 10, intoCarry: 0, alongCarry: 0, outOfCarry: 0, lateInput: 15 };

/** Registers that the fabric lacks keep Yosys's names for them, and the packer refuses them with their lines. */
export const genericTechnology = (lutSize: number): Technology => ({
  library: GENERIC_LIBRARY,
  lutSize,
  delays: DELAYS,
  granularity: 'bits',
  memoryLibrary: '\n',
  multiplierPasses: [],
  readLibrary: '',
  flatSynthesis: 'synth -flatten -noabc',
  afterFlatSynthesis: [
    'setundef -zero',
    'dfflegalize -cell $_DFF_?_ 01 -cell $_DFF_???_ 01 -cell $_DFFSR_???_ 01 -cell $_DLATCH_?_ 01',
    `abc -lut ${lutSize}`,
    'opt_clean',
  ],
  primitiveName: /(?!)/,
  expand: (cell) => [cell],
  lateness: () => 0,
  isClockPort: (_, port) => port === 'C',
  touchesPads: () => false,
  // Its registers have no enable or synchronous reset.
  legalizeRegisters: (circuit) => foldRareControls(circuit, Infinity),
  lut: (inputs, table, output) =>
    lutCell({ inputs, table: tabulate(inputs.length, (row) => ((table >> row) & 1) === 1) }, output),
  register: ({ falling, isAsync }, { data, clock, output }) => ({
    type: isAsync ? '$_DFF_PP0_' : falling ? '$_DFF_N_' : REGISTER_CELL,
    parameters: NO_PROPERTIES,
    ports: { C: single(clock), D: single(data), Q: single(output) },
  }),
});
