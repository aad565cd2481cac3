// Plain LUTs and flip-flops as synthesis sees them.
import { GENERIC_LIBRARY, lutCell, REGISTER_CELL, tabulate } from '../../../netlist/generic.js';
import { NO_PROPERTIES, single } from '../../../netlist/netlist.js';
import type { Technology } from '../../../synth/circuit.js';

/** Registers that the fabric lacks keep Yosys's names for them, and the packer refuses them with their lines. */
export const genericTechnology = (lutSize: number): Technology => ({
  library: GENERIC_LIBRARY,
  lutSize,
  isGeneric: true,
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
  isSlow: () => false,
  isClockPort: (port) => port === 'C',
  lut: (inputs, table, output) =>
    lutCell({ inputs, table: tabulate(inputs.length, (row) => ((table >> row) & 1) === 1) }, output),
  carry() {
    throw new Error('A generic technology has no carries');
  },
  register: ({ falling, isAsync }, { data, clock, output }) => ({
    type: isAsync ? '$_DFF_PP0_' : falling ? '$_DFF_N_' : REGISTER_CELL,
    parameters: NO_PROPERTIES,
    ports: { C: single(clock), D: single(data), Q: single(output) },
  }),
});
