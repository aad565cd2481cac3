// iCE40's cells as synthesis sees them.
import { fail } from '../../base/diagnostic.js';
import {
  binary,
  type Bit,
  type Cell,
  FLOATING,
  HIGH,
  LOW,
  NO_PROPERTIES,
  numberOf,
  type Properties,
  single,
} from '../../netlist/netlist.js';
import { foldRareControls } from '../../synth/controls.js';
import type { Technology } from '../../synth/technology.js';
import type { FamilyFlags } from '../info.js';
import { BLOCK_CELLS } from './blocks/library.js';
import { estimateLogicCells } from './cell-count.js';
import type { Ice40Chip } from './chip.js';
import { withoutClockInverters } from './clock-edges.js';
import { MULTIPLIER_CELL, withDspBlocks } from './dsp-inference.js';
import {
  ATTRIBUTES,
  CELL_FAMILY,
  flipFlopType,
  LIBRARY,
  RAM_INIT_NAMES,
  RAM_INIT_WIDTH,
  ramPort,
  RAMS,
  ramType,
} from './primitives.js';
import { SITE } from './sites.js';
import { withCommonWrites } from './spram-writes.js';

const MEMORY_CELL = '$__REFIT_BLOCK_RAM_';

/** A block RAM holds 4,096 bits, has a write mask only at full width, and is worth 64 registers. */
const MEMORY_LIBRARY = `
ram block ${MEMORY_CELL} {
  cost 64;
  init any;
  abits 11;
  widths 2 4 8 16 per_port;
  option "MASKED" 1 { byte 1; }
  port sr "R" { clock anyedge; rden; }
  port sw "W" {
    clock anyedge;
    option "MASKED" 0 { width 2 4 8; }
    option "MASKED" 1 { width 16; wrbe_separate; }
  }
}
`;

const SPRAM_CELL = '$__REFIT_SPRAM_';

/** An SPRAM holds 16,384 words, writes by nibbles, cannot be preloaded, and is worth 32 block RAMs. */
const SPRAM_LIBRARY = `
ram huge ${SPRAM_CELL} {
  cost 2048;
  abits 14;
  width 16;
  byte 4;
  port srsw "A" { clock posedge; clken; rdwr no_change; wrbe_separate; }
}
`;

function expandSpram(cell: Cell): Cell {
  const own = (name: string): readonly Bit[] | undefined => cell.ports[`PORT_A_${name}`];
  const access = {
    ADDRESS: own('ADDR'),
    DATAIN: own('WR_DATA'),
    DATAOUT: own('RD_DATA'),
    MASKWREN: own('WR_BE'),
    WREN: own('WR_EN'),
  };
  // POWEROFF is active low.
  const ports = {
    ...access,
    CLOCK: own('CLK'),
    CHIPSELECT: own('CLK_EN'),
    STANDBY: [LOW],
    SLEEP: [LOW],
    POWEROFF: [HIGH],
  };
  return { ...cell, type: 'SB_SPRAM256KA', attributes: {}, parameters: {}, ports };
}

const WORD = 16;
const [ZERO, ONE] = ['0', '1'].map((digit) => digit.charCodeAt(0));
const reverseFourBits = (bits: number): number =>
  ((bits & 1) << 3) | ((bits & 2) << 1) | ((bits & 4) >> 1) | ((bits & 8) >> 3);

/**
 * Yosys numbers a narrow word's bits next to each other. The chip interleaves narrow words within a wide one,
 * which comes to the same with the four lowest bits of every bit's number reversed.
 */
function dataPins(width: number): number[] {
  const firstPin = { 2: 3, 4: 1 }[width] ?? 0;
  return Array.from({ length: width }, (_, bit) => reverseFourBits(bit) + firstPin);
}

function onPins(bits: readonly Bit[], width: number, spare: Bit): Bit[] {
  const pins = new Array<Bit>(WORD).fill(spare);
  dataPins(width).forEach((pin, bit) => (pins[pin] = bits[bit]));
  return pins;
}

const addressPins = (bits: readonly Bit[]): Bit[] => [...bits.slice(3), ...bits.slice(0, 3).reverse()];

function initRows(contents: string): Record<string, string> {
  const row = (first: number): string => {
    const digits: number[] = [];
    for (let bit = first + RAM_INIT_WIDTH - 1; bit >= first; bit--) {
      const at = contents.length - 1 - ((bit & -WORD) | reverseFourBits(bit));
      digits.push(at >= 0 && contents.charCodeAt(at) === ONE ? ONE : ZERO);
    }
    return String.fromCharCode(...digits);
  };
  return Object.fromEntries(RAM_INIT_NAMES.map((name, index) => [name, row(index * RAM_INIT_WIDTH)]));
}

function expandMemory(cell: Cell, newNet: () => Bit): Cell[] {
  const { parameters, ports } = cell;
  const [readWidth, writeWidth] = ['R', 'W'].map((port) => numberOf(parameters, `PORT_${port}_WIDTH`));
  const [readFalling, writeFalling] = ['R', 'W'].map(
    (port) => numberOf(parameters, `PORT_${port}_CLK_POL`) === 0,
  );
  const form = { readFalling, writeFalling };
  const modeOf = (width: number): string => binary(Math.log2(WORD / width), 2);
  const isMasked = writeWidth === WORD;
  const mask = isMasked ? ports.PORT_W_WR_BE!.map(newNet) : [];
  const ram: Cell = {
    ...cell,
    type: ramType(form),
    attributes: {},
    parameters: {
      READ_MODE: modeOf(readWidth),
      WRITE_MODE: modeOf(writeWidth),
      ...initRows(parameters.INIT ?? ''),
    },
    ports: {
      [ramPort(form, 'RCLK')]: ports.PORT_R_CLK,
      RCLKE: ports.PORT_R_RD_EN,
      RE: [HIGH],
      RADDR: addressPins(ports.PORT_R_ADDR!),
      RDATA: onPins(ports.PORT_R_RD_DATA!, readWidth, FLOATING).map((bit) =>
        bit === FLOATING ? newNet() : bit,
      ),
      [ramPort(form, 'WCLK')]: ports.PORT_W_CLK,
      WCLKE: ports.PORT_W_WR_EN,
      WE: [HIGH],
      WADDR: addressPins(ports.PORT_W_ADDR!),
      WDATA: onPins(ports.PORT_W_WR_DATA!, writeWidth, LOW),
      MASK: isMasked ? onPins(mask, WORD, LOW) : onPins([], 0, LOW),
    },
  };
  const inverter: Cell = { ...ram, type: '$not', parameters: {}, ports: { A: ports.PORT_W_WR_BE, Y: mask } };
  return isMasked ? [ram, inverter] : [ram];
}

/** LUTs with one table share one object, which is written out once. */
const lutParameters = new Map<number, Properties>();

function parametersOfLut(table: number): Properties {
  return lutParameters.get(table) ?? lutParameters.set(table, { LUT_INIT: binary(table, 16) }).get(table)!;
}

const pinOf = (inputs: readonly Bit[], index: number): readonly Bit[] =>
  single(index < inputs.length ? inputs[index] : LOW);

/** The fewest registers worth a control set. A tile's registers share their controls, so a rare set wastes a tile. */
const LEAST_CONTROL_SET_USERS = 3;

export const TECHNOLOGY: Technology = {
  ...CELL_FAMILY,
  parameterWidths: new Map([['LUT_INIT', 16]]),
  granularity: 'bits',
  lutSize: 4,
  delays: { lut: 10, intoCarry: 8, alongCarry: 1, outOfCarry: 5, lateInput: 15 },
  dataFile: { name: 'INIT_FILE', passes: ['ice40_braminit'], words: 256, width: 16 },
  memoryLibrary: MEMORY_LIBRARY,
  readLibrary: 'read_verilog -lib +/ice40/cells_sim.v',
  flatLabels: ['map_ffs', 'check'] as const,
  multiplierPasses: [],
  unsupportedCells: ['SB_FILTER_50NS', 'SB_IO_I3C', 'ICESTORM_RAM'].filter((type) => !LIBRARY.has(type)),
  expand: (cell, newNet) =>
    cell.type === MEMORY_CELL
      ? expandMemory(cell, newNet)
      : [cell.type === SPRAM_CELL ? expandSpram(cell) : cell],
  touchesPads: (type) => /^SB_(?!LUT|CARRY|DFF|RAM)/.test(type),
  legalizeRegisters: (circuit) => foldRareControls(circuit, LEAST_CONTROL_SET_USERS),
  isClockPort: (_, port) => /^(C|[RW]CLKN?|CLK|CLOCK|SBCLKI|LEDDCLK)$/.test(port),
  finish: withoutClockInverters,
  attributes: ATTRIBUTES,
  lateness: ({ type }) => Number(RAMS.has(type) || BLOCK_CELLS.has(type)),
  lut: (inputs, table, output) => ({
    type: 'SB_LUT4',
    parameters: parametersOfLut(table),
    ports: {
      I0: pinOf(inputs, 0),
      I1: pinOf(inputs, 1),
      I2: pinOf(inputs, 2),
      I3: pinOf(inputs, 3),
      O: single(output),
    },
  }),
  carry: (a, b, carryIn, output) => ({
    type: 'SB_CARRY',
    parameters: NO_PROPERTIES,
    ports: { I0: single(a), I1: single(b), CI: single(carryIn), CO: single(output) },
  }),
  register(form, { data, clock, enable, reset, output }) {
    const ports: Record<string, readonly Bit[]> = { C: single(clock), D: single(data), Q: single(output) };
    if (form.hasEnable) ports.E = single(enable);
    if (form.resetPort) ports[form.resetPort] = single(reset);
    return { type: flipFlopType(form), parameters: NO_PROPERTIES, ports };
  },
};

/** Yosys cuts each multiplier that is worth a block into 16-bit pieces. */
const DSP_PASSES = [
  'wreduce t:$mul',
  `techmap -map +/mul2dsp.v -D DSP_A_MAXWIDTH=16 -D DSP_B_MAXWIDTH=16 -D DSP_A_MINWIDTH=2 -D DSP_B_MINWIDTH=2 -D DSP_Y_MINWIDTH=11 -D DSP_NAME=${MULTIPLIER_CELL} t:$mul`,
  'opt_expr -fine a:mul2dsp',
  'wreduce a:mul2dsp',
  'setattr -unset mul2dsp',
  'chtype -set $mul t:$__soft_mul',
  'opt_clean',
];

/** As in Yosys, a memory marked `(* ram_style = "huge" *)` becomes SPRAM even without `spram`. */
export function technologyOf({ device, blocks, fabric }: Ice40Chip, { dsp, spram }: FamilyFlags): Technology {
  const has = (wanted: string): boolean => [...blocks.values()].some(({ type }) => type === wanted);
  if (dsp && !has('MAC16')) fail('usage', `dsp is set, but the ${device} has no DSP blocks.`);
  if (spram && !has('SPRAM')) fail('usage', `spram is set, but the ${device} has no single-port RAMs.`);
  const logicCells = fabric.sites.type.filter((type) => type === SITE.logic).length;
  return {
    ...TECHNOLOGY,
    memoryLibrary: MEMORY_LIBRARY + (has('SPRAM') ? SPRAM_LIBRARY : ''),
    registers: logicCells,
    shareOfPart: (netlist) => estimateLogicCells(netlist) / logicCells,
    infersHugeMemories: spram === true,
    memoryFlags: spram ? '' : ' -no-auto-huge',
    flatSynthesis: spram ? 'synth_ice40 -spram' : 'synth_ice40',
    multiplierPasses: dsp ? DSP_PASSES : [],
    flatMultiplierPasses: dsp ? [...DSP_PASSES, 'techmap -map +/ice40/dsp_map.v'] : [],
    inferBlocks: (netlist) =>
      withCommonWrites(withDspBlocks(netlist), SPRAM_CELL, 'PORT_A_WR_EN', TECHNOLOGY.lut),
    finishFlat: (netlist) => withCommonWrites(netlist, 'SB_SPRAM256KA', 'WREN', TECHNOLOGY.lut),
  };
}
