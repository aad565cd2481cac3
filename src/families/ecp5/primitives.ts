// Lattice's library cells for the ECP5, as Yosys declares them.
import type { CellLibrary, Direction, PortShape } from '../../netlist/netlist.js';
import {
  DLL_PORTS,
  DQS_PORTS,
  JTAG_PORTS,
  MULTIPLIER_INPUTS,
  namesIn,
  PLL_PORTS,
  RAM_PORTS,
} from './site-types.js';

/** The options that a pad takes from an IOBUF statement, or from attributes on its port or cell. */
export const PAD_OPTIONS = [
  'IO_TYPE',
  'PULLMODE',
  'DRIVE',
  'SLEWRATE',
  'OPENDRAIN',
  'HYSTERESIS',
  'CLAMP',
  'DIFFRESISTOR',
  'TERMINATION',
];

/** A PLL's loop settings are attributes. Each has its width in bits. */
export const PLL_ATTRIBUTES: Readonly<Record<string, number>> = {
  KVCO: 3,
  LPF_CAPACITOR: 2,
  LPF_RESISTOR: 7,
  ICP_CURRENT: 5,
  FREQ_LOCK_ACCURACY: 2,
  MFG_GMC_GAIN: 3,
  MFG_GMC_TEST: 4,
  MFG1_TEST: 3,
  MFG2_TEST: 3,
  MFG_GMCREF_SEL: 2,
  ...Object.fromEntries(
    namesIn(
      `FORCE_VFILTER ICP_TEST EN_UP FLOAT_ICP GMC_PRESET LF_PRESET GMC_RESET LF_RESET LF_RESGRND ENABLE_FILTEROPAMP`,
    ).map((name) => [`MFG_${name}`, 1]),
  ),
};

/** ecppll writes these for the reader. The frequencies follow from the dividers. */
const PLL_NOTES = ['CLKI', 'CLKOP', 'CLKOS', 'CLKOS2', 'CLKOS3'].map((pin) => `FREQUENCY_PIN_${pin}`);

/** The attributes that the packer reads. */
export const ATTRIBUTES = ['BEL', 'LOC', ...PAD_OPTIONS, ...Object.keys(PLL_ATTRIBUTES), ...PLL_NOTES];

/** The attribute of a flip-flop that belongs in its pad. */
export const IN_PAD = 'syn_useioff';

/** Marks a TRELLIS_IO that stands for a differential cell, with that cell's type. */
export const PAIR_CELL = 'refit_pair_cell';

/** In a list, `DI:4` is a bus, and `DI#4` four ports. */
function ports(inputs: string, outputs: string, pads = ''): Map<string, PortShape> {
  const shapesOf = (list: string, direction: Direction): [string, PortShape][] =>
    namesIn(list).map((word) => [word.split(':')[0], { direction, width: Number(word.split(':')[1] ?? 1) }]);
  return new Map([...shapesOf(inputs, 'input'), ...shapesOf(outputs, 'output'), ...shapesOf(pads, 'inout')]);
}

const LUT_RAM = ports('DI:4 WAD:4 WRE WCK RAD:4', 'DO:4');

/** The cells that synth_ecp5 leaves in a netlist, and that the packer takes. */
export const PLAIN_CELLS: CellLibrary = new Map([
  ['LUT4', ports('A B C D', 'Z')],
  ['PFUMX', ports('ALUT BLUT C0', 'Z')],
  ['L6MUX21', ports('D0 D1 SD', 'Z')],
  ['CCU2C', ports('CIN A#2 B#2 C#2 D#2', 'S#2 COUT')],
  ['TRELLIS_FF', ports('CLK LSR CE DI M', 'Q')],
  ['TRELLIS_DPR16X4', LUT_RAM],
  ['TRELLIS_IO', ports('I T', 'O', 'B')],
  ['$_TBUF_', ports('A E', 'Y')],
  ['IDDRX1F', ports('D SCLK RST', 'Q#2')],
  ['ODDRX1F', ports('SCLK RST D#2', 'Q')],
  ['IDDRX2F', ports('D SCLK ECLK RST ALIGNWD', 'Q#4')],
  ['IDDR71B', ports('D SCLK ECLK RST ALIGNWD', 'Q#7')],
  ['IDDRX2DQA', ports('D SCLK ECLK RST DQSR90 RDPNTR#3 WRPNTR#3', 'Q#4 QWL')],
  ['ODDRX2F', ports('SCLK ECLK RST D#4', 'Q')],
  ['ODDR71B', ports('SCLK ECLK RST D#7', 'Q')],
  ['OSHX2A', ports('SCLK ECLK RST D#2', 'Q')],
  ['ODDRX2DQA', ports('SCLK ECLK RST DQSW270 D#4', 'Q')],
  ['ODDRX2DQSB', ports('SCLK ECLK RST DQSW D#4', 'Q')],
  ['TSHX2DQA', ports('SCLK ECLK RST DQSW270 T#2', 'Q')],
  ['TSHX2DQSA', ports('SCLK ECLK RST DQSW T#2', 'Q')],
  ['ECLKSYNCB', ports('ECLKI STOP', 'ECLKO')],
  ['ECLKBRIDGECS', ports('CLK#2 SEL', 'ECSOUT')],
  ['CLKDIVF', ports('CLKI RST ALIGNWD', 'CDIVX')],
  ['DDRDLLA', ports(DLL_PORTS.inputs, DLL_PORTS.outputs)],
  ['DQSBUFM', ports(DQS_PORTS.inputs, DQS_PORTS.outputs)],
  ['DELAYF', ports('A LOADN MOVE DIRECTION', 'Z CFLAG')],
  ['DELAYG', ports('A', 'Z')],
  ['DCCA', ports('CLKI CE', 'CLKO')],
  ['DP16KD', ports(RAM_PORTS.inputs, RAM_PORTS.outputs)],
  ['PDPW16KD', ports('DI#36 ADW#9 BE#4 CEW CLKW CSW#3 ADR#14 CER OCER CLKR CSR#3 RST', 'DO#36')],
  [
    'MULT18X18D',
    ports(`${MULTIPLIER_INPUTS} SRIA#18 SRIB#18`, 'P#36 SROA#18 SROB#18 ROA#18 ROB#18 ROC#18 SIGNEDP'),
  ],
  ['EHXPLLL', ports(PLL_PORTS.inputs, `${PLL_PORTS.outputs} REFCLK`)],
  ['USRMCLK', ports('USRMCLKI USRMCLKTS', 'USRMCLKO')],
  ['JTAGG', ports(`${JTAG_PORTS.inputs} TCK TMS TDI`, `${JTAG_PORTS.outputs} TDO`)],
  ['OSCG', ports('', 'OSC')],
  ['DTR', ports('STARTPULSE', 'DTROUT#8')],
  ['GSR', ports('GSR', '')],
  ['SGSR', ports('GSR CLK', '')],
]);

/** By the letter before a flip-flop's X: its reset's port. */
export const RESET_PORTS: Readonly<Record<string, string>> = { A: '', B: 'PD', D: 'CD', I: 'CD', J: 'PD' };
const RESETS = ['BX', 'DX', 'IX', 'JX'];
const withPulls = (type: string): string[] => ['', 'PU', 'PD'].map((pull) => type + pull);

/** Lattice's own names for forms of those cells. plain-cells.ts rewrites them. */
const OTHER_FORMS: [string, Map<string, PortShape>][] = [
  ...withPulls('IB').map((type) => [type, ports('', 'O', 'I')]),
  ...withPulls('OBZ').map((type) => [type, ports('I T', '', 'O')]),
  ...withPulls('BB').map((type) => [type, ports('I T', 'O', 'B')]),
  ['OB', ports('I', '', 'O')],
  ['OBCO', ports('I', '', 'OT OC')],
  ['ILVDS', ports('', 'Z', 'A AN')],
  ['OLVDS', ports('A', '', 'Z ZN')],
  ...['AX', 'AY', ...RESETS].flatMap((reset) => [
    [`FD1P3${reset}`, ports(`D SP CK ${RESET_PORTS[reset[0]]}`, 'Q')],
    [`FD1S3${reset}`, ports(`D CK ${RESET_PORTS[reset[0]]}`, 'Q')],
  ]),
  ...RESETS.flatMap((reset) =>
    ['I', 'O'].map((side) => [`${side}FS1P3${reset}`, ports(`D SP SCLK ${RESET_PORTS[reset[0]]}`, 'Q')]),
  ),
  ['INV', ports('A', 'Z')],
  ['LUT2', ports('A B', 'Z')],
  ['VHI', ports('', 'Z')],
  ['VLO', ports('', 'Z')],
  ['DPR16X4C', LUT_RAM],
  ['PUR', ports('PUR', '')],
] as [string, Map<string, PortShape>][];

export const LIBRARY: CellLibrary = new Map([...PLAIN_CELLS, ...OTHER_FORMS]);

export const UNSUPPORTED_CELLS = namesIn(
  'DCUA EXTREFB PCSCLKDIV ALU54B DLLDELD DCSC TRELLIS_COMB TRELLIS_RAM16X2',
);

/** Yosys names a cell or a net after its neighbour, as in `count_LUT4_Z`. */
export const AUTO_NAME = /_(LUT4|PFUMX|L6MUX21|CCU2C|TRELLIS_[A-Z\d]+|MULT18X18D|DP16KD)_/;

export const CELL_FAMILY = {
  title: 'ECP5',
  library: LIBRARY,
  primitiveName: new RegExp(
    `^(${[...LIBRARY.keys(), ...UNSUPPORTED_CELLS].filter((type) => type[0] !== '$').join('|')})$`,
  ),
  flatSynthesis: 'synth_ecp5',
  frequencyLine: (net: string) => `a line such as FREQUENCY NET "${net}" 25 MHZ;`,
  autoName: AUTO_NAME,
};
