// Lattice's library cells: their ports, and what a flip-flop's or RAM's type name says about it.
import type { CellLibrary, PortShape } from '../../netlist/netlist.js';
import type { RegisterForm } from '../../synth/circuit.js';
import { BLOCK_CELLS, widthsOf } from './blocks/library.js';

/** The attributes that the packer reads. It warns where one does not apply. */
export const ATTRIBUTES = ['BEL', 'PULLUP', 'PULLUP_RESISTOR', 'SDA_INPUT_DELAYED', 'SDA_OUTPUT_DELAYED'];

/** A block RAM's inputs, with their widths. The falling-edge forms add an N to a clock's name. */
export const RAM_INPUTS = {
  RCLK: 1,
  RCLKE: 1,
  RE: 1,
  RADDR: 11,
  WCLK: 1,
  WCLKE: 1,
  WE: 1,
  WADDR: 11,
  MASK: 16,
  WDATA: 16,
};

/** A RAM's contents are 16 parameters of 256 bits. */
export const RAM_INIT_NAMES = [...'0123456789ABCDEF'].map((digit) => `INIT_${digit}`);
export const RAM_INIT_WIDTH = 256;

/** Each type's name is made once: a fresh string would be hashed again wherever it is looked up. */
const flipFlopTypes: string[] = [];

export function flipFlopType({ falling, hasEnable, resetPort, isAsync }: RegisterForm): string {
  const resetKind = resetPort ? 1 + Number(resetPort === 'S') + 2 * Number(isAsync) : 0;
  return (flipFlopTypes[resetKind * 4 + Number(falling) * 2 + Number(hasEnable)] ??=
    `SB_DFF${falling ? 'N' : ''}${hasEnable ? 'E' : ''}${resetPort ? (isAsync ? '' : 'S') + resetPort : ''}`);
}

export interface RamForm {
  readonly readFalling: boolean;
  readonly writeFalling: boolean;
}

export function ramType({ readFalling, writeFalling }: RamForm): string {
  return `SB_RAM40_4K${readFalling ? 'NR' : ''}${writeFalling ? 'NW' : ''}`;
}

/** The name that a RAM of this form gives to one of RAM_INPUTS. */
export function ramPort({ readFalling, writeFalling }: RamForm, port: string): string {
  return (port === 'RCLK' && readFalling) || (port === 'WCLK' && writeFalling) ? `${port}N` : port;
}

const BOTH = [false, true];
const RESETS = [
  { isAsync: false },
  ...BOTH.flatMap((isAsync) => (['R', 'S'] as const).map((resetPort) => ({ isAsync, resetPort }))),
];

export const FLIP_FLOPS: ReadonlyMap<string, RegisterForm> = new Map(
  BOTH.flatMap((falling) =>
    BOTH.flatMap((hasEnable) => RESETS.map((reset) => ({ falling, hasEnable, ...reset }))),
  ).map((form) => [flipFlopType(form), form]),
);

export const RAMS: ReadonlyMap<string, RamForm> = new Map(
  BOTH.flatMap((readFalling) => BOTH.map((writeFalling) => ({ readFalling, writeFalling }))).map((form) => [
    ramType(form),
    form,
  ]),
);

function ports(inputs: string, outputs: string, pads = ''): Map<string, PortShape> {
  const lists = [
    ['input', inputs],
    ['output', outputs],
    ['inout', pads],
  ] as const;
  const shapes = new Map<string, PortShape>();
  for (const [direction, list] of lists) {
    for (const [name, width] of widthsOf(list)) shapes.set(name, { direction, width });
  }
  return shapes;
}

const PAD_INPUTS = 'LATCH_INPUT_VALUE CLOCK_ENABLE INPUT_CLK OUTPUT_CLK OUTPUT_ENABLE D_OUT_0 D_OUT_1';

/** The inputs of an I3C pad that switch its two pull-ups. */
export const PULL_UP_ENABLES = ['PU_ENB', 'WEAK_PU_ENB'];

export const LIBRARY: CellLibrary = new Map([
  ['SB_LUT4', ports('I0 I1 I2 I3', 'O')],
  ['SB_CARRY', ports('I0 I1 CI', 'CO')],
  ['SB_IO', ports(PAD_INPUTS, 'D_IN_0 D_IN_1', 'PACKAGE_PIN')],
  ['SB_IO_OD', ports(PAD_INPUTS.replaceAll('_', ''), 'DIN0 DIN1', 'PACKAGEPIN')],
  ['SB_IO_I3C', ports(`${PAD_INPUTS} ${PULL_UP_ENABLES.join(' ')}`, 'D_IN_0 D_IN_1', 'PACKAGE_PIN')],
  ['SB_GB_IO', ports(PAD_INPUTS, 'D_IN_0 D_IN_1 GLOBAL_BUFFER_OUTPUT', 'PACKAGE_PIN')],
  ['SB_GB', ports('USER_SIGNAL_TO_GLOBAL_BUFFER', 'GLOBAL_BUFFER_OUTPUT')],
  ['$_TBUF_', ports('A E', 'Y')],
  ['ICESTORM_LC', ports('I0 I1 I2 I3 CIN CLK CEN SR', 'LO O COUT')],
  ...[...BLOCK_CELLS].map(([type, { inputs, outputs }]) => [type, ports(inputs, outputs)] as const),
  ...[...FLIP_FLOPS].map(
    ([type, form]) => [type, ports(`C D ${form.hasEnable ? 'E' : ''} ${form.resetPort ?? ''}`, 'Q')] as const,
  ),
  ...[...RAMS].map(([type, form]) => {
    const inputs = Object.entries(RAM_INPUTS).map(([name, width]) => `${ramPort(form, name)}:${width}`);
    return [type, ports(inputs.join(' '), 'RDATA:16')] as const;
  }),
]);

/** Yosys names a cell or a net after its neighbour, as in `count_SB_LUT4_O`. */
export const AUTO_NAME = /_SB_/;

export const CELL_FAMILY = {
  title: 'iCE40',
  library: LIBRARY,
  primitiveName: /^(SB|ICESTORM)_/,
  flatSynthesis: 'synth_ice40',
  frequencyLine: (net: string) => `"set_frequency ${net} MHZ"`,
  autoName: AUTO_NAME,
};
