// The memories and multipliers that Yosys infers, and the library cells that they become.
import { range } from '../../../base/arrays.js';
import { memoized } from '../../../base/maps.js';
import {
  binary,
  type Bit,
  type Cell,
  HIGH,
  LOW,
  numberOf,
  type Properties,
} from '../../../netlist/netlist.js';
import { textOf } from '../../parameters.js';
import { INIT_NAMES, INIT_WIDTH, offsetOfWord, RAM_WORDS } from '../ram-form.js';

const DUAL_PORT = '$__REFIT_DUAL_PORT_RAM_';
const WIDE = '$__REFIT_WIDE_RAM_';
const LUT_RAM = '$__REFIT_LUT_RAM_';
const MULTIPLIER = '$__REFIT_MULTIPLIER_';

/** A block RAM holds 18,432 bits in bytes of nine, and is worth 32 LUT RAMs. Its output's reset gives zeros. */
const BLOCK = 'cost 128; abits 14; byte 9; init no_undef;';
const readResets = (flags: string): string =>
  `rdinit zero; option "RESET" "SYNC" { rdsrst zero ungated${flags}; } option "RESET" "ASYNC" { rdarst zero; }`;

/**
 * In the format of Yosys's memory_libmap. The wide form has one port that writes 36 bits, and one that reads.
 *
 * The NORMAL mode, which holds the output during a write, is left out. Where a memory spans several RAMs, Yosys
 * enables a write in only those that store the written bits, and the others would read.
 */
export const MEMORY_LIBRARY = `
ram distributed ${LUT_RAM} {
  cost 4; abits 4; width 4; init any; prune_rom;
  port sw "W" { clock anyedge; }
  port ar "R" { }
}
ram block ${DUAL_PORT} {
  ${BLOCK}
  widths 1 2 4 9 18 per_port;
  port srsw "A" "B" {
    clock anyedge; clken; wrbe_separate;
    ${readResets(' block_wr')}
    portoption "MODE" "WRITETHROUGH" { rdwr new; }
    portoption "MODE" "READBEFOREWRITE" { rdwr old; }
  }
}
ram block ${WIDE} {
  ${BLOCK}
  widths 1 2 4 9 18 36 per_port;
  port sr "B" { clock anyedge; clken; ${readResets('')} }
  port sw "A" { clock anyedge; clken; width 36; }
}
`;

/** Takes the same mode out of Yosys's own description of the RAMs. Undefined if it is written in another way. */
export function withoutHoldingMode(library: string): string | undefined {
  const corrected = library.replace(/portoption\s+"\w+"\s+"\w+"\s*\{\s*rdwr\s+no_change;\s*\}/g, '');
  return /^[^#\n]*\bno_change\b/m.test(corrected) ? undefined : corrected;
}

/** Yosys cuts each multiplier into pieces of 18 by 18 bits. */
export const MULTIPLIER_PASSES = [
  'wreduce t:$mul',
  `techmap -map +/mul2dsp.v -D DSP_A_MAXWIDTH=18 -D DSP_B_MAXWIDTH=18 -D DSP_A_MINWIDTH=2 -D DSP_B_MINWIDTH=2 -D DSP_NAME=${MULTIPLIER} t:$mul`,
  'opt_expr -fine a:mul2dsp',
  'wreduce a:mul2dsp',
  'setattr -unset mul2dsp',
  'chtype -set $mul t:$__soft_mul',
  'opt_clean',
];

type Ports = Record<string, readonly Bit[]>;

function spread(ports: Ports, name: string, bits: readonly Bit[]): void {
  bits.forEach((bit, index) => (ports[`${name}${index}`] = [bit]));
}

const filled = (bits: readonly Bit[] = [], width: number, spare: Bit = LOW): Bit[] =>
  range(width).map((index) => bits[index] ?? spare);

/** A RAM's parameters. A module that no edit touched keeps its cells' parameters, and so these too. */
const ramParametersOf = memoized((given: Properties, cell: Cell): Properties => {
  const contents = given.INIT ?? '';
  const wordsInName = RAM_WORDS / INIT_NAMES.length;
  const parameters: Record<string, string> = { GSR: 'DISABLED' };
  INIT_NAMES.forEach((name, index) => {
    const digits = new Array<string>(INIT_WIDTH).fill('0');
    for (let word = index * wordsInName; word < (index + 1) * wordsInName; word++)
      for (let bit = 0; bit < 9; bit++)
        if (contents[contents.length - 1 - word * 9 - bit] === '1')
          digits[INIT_WIDTH - 1 - offsetOfWord(word) - bit] = '1';
    parameters[name] = digits.join('');
  });
  parameters.RESETMODE = parameters.ASYNC_RESET_RELEASE = textOf(cell, 'OPTION_RESET') ?? 'SYNC';
  for (const side of 'AB') {
    parameters[`DATA_WIDTH_${side}`] = binary(numberOf(given, `PORT_${side}_WIDTH`), 32);
    parameters[`CLK${side}MUX`] = numberOf(given, `PORT_${side}_CLK_POL`) ? `CLK${side}` : 'INV';
    parameters[`WRITEMODE_${side}`] = textOf(cell, `PORT_${side}_OPTION_MODE`) ?? 'NORMAL';
  }
  return parameters;
});

function expandRam(cell: Cell): Cell {
  const parameters = ramParametersOf(cell.parameters, cell);
  const isWide = cell.type === WIDE;
  const ports: Ports = {};
  const of = (side: string, name: string): readonly Bit[] | undefined => cell.ports[`PORT_${side}_${name}`];
  for (const side of 'AB') {
    // At 18 bits and at 36, the address's lowest pins enable the bytes.
    const enables = isWide
      ? of(side, 'WR_EN')
      : numberOf(parameters, `DATA_WIDTH_${side}`) === 18
        ? of(side, 'WR_BE')
        : undefined;
    spread(
      ports,
      `AD${side}`,
      of(side, 'ADDR')!.map((bit, index) => enables?.[index] ?? bit),
    );
    spread(ports, `CS${side}`, [LOW, LOW, LOW]);
    ports[`CLK${side}`] = of(side, 'CLK')!;
    ports[`CE${side}`] = of(side, 'CLK_EN')!;
    ports[`OCE${side}`] = [HIGH];
    ports[`WE${side}`] = isWide ? [side === 'A' ? HIGH : LOW] : of(side, 'WR_EN')!;
    ports[`RST${side}`] = of(side, parameters.RESETMODE === 'SYNC' ? 'RD_SRST' : 'RD_ARST') ?? [LOW];
    const data = isWide ? of('A', 'WR_DATA')!.slice(side === 'A' ? 0 : 18) : of(side, 'WR_DATA');
    spread(ports, `DI${side}`, filled(data, 18));
    const read = of(side, 'RD_DATA') ?? [];
    if (read.length > 18) spread(ports, 'DOA', read.slice(0, 18));
    spread(ports, `DO${side}`, read.slice(read.length > 18 ? 18 : 0));
  }
  return { ...cell, type: 'DP16KD', attributes: {}, parameters, ports };
}

function expandLutRam(cell: Cell): Cell {
  const { parameters, ports } = cell;
  return {
    ...cell,
    type: 'TRELLIS_DPR16X4',
    attributes: {},
    parameters: {
      INITVAL: (parameters.INIT ?? '').replace(/[xz]/g, '0').padStart(64, '0'),
      WCKMUX: numberOf(parameters, 'PORT_W_CLK_POL') ? 'WCK' : 'INV',
    },
    ports: {
      WCK: ports.PORT_W_CLK,
      WRE: ports.PORT_W_WR_EN,
      WAD: ports.PORT_W_ADDR,
      DI: ports.PORT_W_WR_DATA,
      RAD: ports.PORT_R_ADDR,
      DO: ports.PORT_R_RD_DATA,
    },
  };
}

function expandMultiplier(cell: Cell): Cell {
  const ports: Ports = { SOURCEA: [LOW], SOURCEB: [LOW] };
  for (const side of 'AB') {
    const [bits, isSigned] = [cell.ports[side]!, numberOf(cell.parameters, `${side}_SIGNED`) !== 0];
    spread(ports, side, filled(bits, 18, isSigned ? bits.at(-1) : LOW));
    ports[`SIGNED${side}`] = [isSigned ? HIGH : LOW];
  }
  spread(ports, 'C', filled([], 18));
  spread(ports, 'P', cell.ports.Y!);
  return { ...cell, type: 'MULT18X18D', attributes: {}, parameters: {}, ports };
}

const EXPANSIONS: Readonly<Record<string, (cell: Cell) => Cell>> = {
  [DUAL_PORT]: expandRam,
  [WIDE]: expandRam,
  [LUT_RAM]: expandLutRam,
  [MULTIPLIER]: expandMultiplier,
};

/** Undefined for a cell that is no inferred block. */
export const expandBlock = (cell: Cell): Cell | undefined =>
  cell.type[0] === '$' ? EXPANSIONS[cell.type]?.(cell) : undefined;

const BLOCK_LATENESS = 4;

/** A LUT RAM's output comes a LUT or two after the clock, and a block's some six, unless it has an output register. */
export function lateness(cell: Cell): number {
  if (cell.type === 'TRELLIS_DPR16X4') return 1;
  const has = (name: string, pattern: RegExp): boolean => pattern.test(textOf(cell, name) ?? '');
  if (cell.type === 'MULT18X18D') return has('REG_OUTPUT_CLK', /^CLK/) ? 0 : BLOCK_LATENESS;
  if (cell.type !== 'DP16KD' && cell.type !== 'PDPW16KD') return 0;
  const modes = cell.type === 'DP16KD' ? ['REGMODE_A', 'REGMODE_B'] : ['REGMODE'];
  return modes.every((name) => has(name, /^OUTREG/)) ? 0 : BLOCK_LATENESS;
}
