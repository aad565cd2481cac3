// The rules for the cells that sit in a pad's I/O logic, between its buffer and the fabric.
import { range } from '../../../base/arrays.js';
import { insist } from '../../../check/expected.js';
import { type Cell, HIGH, LOW, portBit } from '../../../netlist/netlist.js';
import { textOf, valueOf } from '../../parameters.js';
import { registerOf } from './logic.js';
import type { Value } from './settings.js';
import { OPEN, type Signal } from './signals.js';
import type { Site } from './site.js';

export type Path = 'input' | 'output' | 'tristate';

/** How a cell lies on one of a pad's paths. Pins and settings are named without the pad's letter. */
export interface IoRule {
  /** The cell's port towards the buffer. */
  padPort: string;
  /** The site's pin for each of the cell's other inputs, and for each of its outputs to the fabric. */
  inputs?: Readonly<Record<string, string>>;
  outputs?: Readonly<Record<string, string>>;
  /** Inputs that stay open if the cell leaves them so. */
  openInputs?: Readonly<Record<string, string>>;
  /** The port by which the path goes on, to a further cell or to the fabric. */
  next?: string;
  /** A name that starts with `PIO.` is a setting of the buffer. */
  settings(cell: Cell, site: Site): Record<string, Value>;
  /** For a cell that may be in the fabric as well: the option by which a pad says that it has a copy. */
  copiedIf?: [setting: string, option: string];
}

const PLAIN_MODE = 'IREG_OREG';

/** What nextpnr writes for I/O logic that is in use, unless a cell says otherwise. */
export const USUAL_SETTINGS: Readonly<Record<string, Value>> = {
  GSR: 'DISABLED',
  CLKIMUX: 'CLK',
  CLKOMUX: 'CLK',
  LSRMUX: 'LSR',
};

/** Each mode's steps of delay, as nextpnr sets them. */
const DELAY_STEPS: Readonly<Record<string, number>> = {
  DQS_ALIGNED_X2: 6,
  DQS_CMD_CLK: 9,
  ECLK_CENTERED: 11,
  ECLK_ALIGNED: 21,
  ECLKBRIDGE_CENTERED: 29,
  ECLKBRIDGE_ALIGNED: 39,
  SCLK_CENTERED: 39,
  SCLK_ALIGNED: 50,
  SCLK_ZEROHOLD: 59,
};

function delaySettings(cell: Cell): Record<string, Value> {
  const named = /^DELAY(\d+)$/.exec(textOf(cell, 'DEL_VALUE') ?? '');
  const usual = DELAY_STEPS[textOf(cell, 'DEL_MODE')!] ?? 0;
  return {
    'DELAY.DEL_VALUE': named ? Number(named[1]) : valueOf(cell, 'DEL_VALUE', 7, usual),
    LOADNMUX: 'LOADN',
  };
}

const DELAY_INPUTS = { LOADN: 'LOADN', MOVE: 'MOVE', DIRECTION: 'DIRECTION' };
const DELAY: Partial<Record<Path, IoRule>> = {
  input: {
    padPort: 'A',
    inputs: DELAY_INPUTS,
    outputs: { Z: 'INDD', CFLAG: 'CFLAG' },
    next: 'Z',
    settings: (cell) => ({ MODE: PLAIN_MODE, ...delaySettings(cell) }),
  },
  output: {
    padPort: 'Z',
    inputs: DELAY_INPUTS,
    outputs: { CFLAG: 'CFLAG' },
    next: 'A',
    settings: (cell) => ({ 'DELAY.OUTDEL': 'ENABLED', ...delaySettings(cell) }),
  },
};

/** Whether the chip has an option of a pad's I/O logic. */
const isOn = ({ settings, record }: Site, name: string, option: string): boolean =>
  settings.isOn(`IOLOGIC${record.name.at(-1)}.${name}`, option);

/** In a design that has no global reset, either option is right. */
function globalResetOption(site: Site, isWanted: boolean): string {
  const isEnabled = site.subject.hasGlobalReset ? isWanted : !isOn(site, 'GSR', 'DISABLED');
  return isEnabled ? 'ENABLED' : 'DISABLED';
}

/** `side` is I or O, and `name` the register's in the settings. An inversion may be in the pad or before it. */
function registerSettings(cell: Cell, site: Site, side: string, name: string): Record<string, Value> {
  const { clock, enable, reset, isAsync, setsHigh, hasGlobalReset } = registerOf(site.subject, cell);
  const settings: Record<string, Value> = {
    MODE: PLAIN_MODE,
    [`${name}.REGSET`]: setsHigh ? 'SET' : 'RESET',
    GSR: globalResetOption(site, hasGlobalReset),
  };
  function control(pin: string, signal: Signal, mux: string, isInverted: boolean): void {
    site.reads(pin, signal ^ Number(isInverted));
    settings[mux] = isInverted ? 'INV' : pin;
  }
  control('CLK', clock, `CLK${side}MUX`, isOn(site, `CLK${side}MUX`, 'INV'));
  if (enable === HIGH) settings[`CE${side}MUX`] = '1';
  else {
    // The DDR modes have the bits that hold the enables high.
    insist(!isOn(site, `CE${side}MUX`, '1'), cell.name, 'enable');
    control('CE', enable, 'CEMUX', !isOn(site, 'CEMUX', 'CE'));
  }
  // Without a reset, either option is right.
  const isSync = reset === LOW ? isOn(site, 'SRMODE', 'LSR_OVER_CE') : !isAsync;
  settings.SRMODE = isSync ? 'LSR_OVER_CE' : 'ASYNC';
  if (reset !== LOW || isOn(site, `LSR${side}MUX`, 'LSRMUX')) {
    settings[`LSR${side}MUX`] = 'LSRMUX';
    control('LSR', reset, 'LSRMUX', !isOn(site, 'LSRMUX', 'LSR'));
  }
  return settings;
}

const outputRegister = (name: string, pin: string, setting: string, option: string): IoRule => ({
  padPort: 'Q',
  inputs: { DI: pin },
  settings: (cell, site) => ({ ...registerSettings(cell, site, 'O', name), [setting]: option }),
  copiedIf: [setting, option],
});

const doubleSettings = (cell: Cell, site: Site, side: string): Record<string, Value> => ({
  MODE: 'IDDRX1_ODDRX1',
  [`LSR${side}MUX`]: 'LSRMUX',
  [`CLK${side}MUX`]: 'CLK',
  LSRMUX: 'LSR',
  GSR: globalResetOption(site, textOf(cell, 'GSR') === 'ENABLED'),
});

/** `Q`, `RXDATA` and 2 give Q0 on RXDATA0 and Q1 on RXDATA1. */
const bus = (port: string, pin: string, width: number): Record<string, string> =>
  Object.fromEntries(range(width).map((at) => [port + at, pin + at]));

const GEARBOX_CLOCKS = { SCLK: 'CLK', ECLK: 'ECLK', RST: 'LSR' };
const MEMORY_MODE = 'MIDDRX_MODDRX';

const inputGearbox = (width: number, mode: string): Partial<Record<Path, IoRule>> => ({
  input: {
    padPort: 'D',
    inputs: GEARBOX_CLOCKS,
    openInputs: { ALIGNWD: 'SLIP' },
    outputs: bus('Q', 'RXDATA', width),
    settings: (cell, site) => ({ ...doubleSettings(cell, site, 'I'), MODE: 'IDDRXN', 'IDDRXN.MODE': mode }),
  },
});

const outputGearbox = (
  inputs: Record<string, string>,
  own: Record<string, string>,
): Partial<Record<Path, IoRule>> => ({
  output: {
    padPort: 'Q',
    inputs: { ...GEARBOX_CLOCKS, ...inputs },
    settings: (cell, site) => ({
      ...doubleSettings(cell, site, 'O'),
      ...own,
      LSRIMUX: 'LSRMUX',
      [`PIO.DATAMUX_${own.MODE === MEMORY_MODE ? 'M' : 'O'}DDR`]: 'IOLDO',
    }),
  },
});

const strobedOutput = (strobe: string): Partial<Record<Path, IoRule>> =>
  outputGearbox(
    { ...bus('D', 'TXDATA', 4), [strobe]: strobe },
    { MODE: MEMORY_MODE, 'MODDRX.MODE': 'MODDRX2', 'MIDDRX_MODDRX.WRCLKMUX': strobe },
  );

const strobedTristate = (strobe: string, inversion: string): Partial<Record<Path, IoRule>> => ({
  tristate: {
    padPort: 'Q',
    inputs: { ...GEARBOX_CLOCKS, ...bus('T', 'TSDATA', 2), [strobe]: strobe },
    settings: (cell, site) => ({
      ...doubleSettings(cell, site, 'O'),
      MODE: MEMORY_MODE,
      'MTDDRX.MODE': 'MTSHX2',
      'MTDDRX.REGSET': textOf(cell, 'REGSET') ?? 'SET',
      'MTDDRX.DQSW_INVERT': inversion,
      'MIDDRX_MODDRX.WRCLKMUX': strobe,
      IOLTOMUX: 'TDDR',
    }),
  },
});

/** Whether a pad in one mode also does what another mode does. */
export const includesMode = (mode: Value, other: Value): boolean =>
  other === PLAIN_MODE || (mode === 'ODDRXN' && other === 'IDDRXN');

export const IO_RULES: Readonly<Record<string, Partial<Record<Path, IoRule>>>> = {
  DELAYF: DELAY,
  DELAYG: DELAY,
  TRELLIS_FF: {
    input: {
      padPort: 'DI',
      outputs: { Q: 'INFF' },
      settings: (cell, site) => registerSettings(cell, site, 'I', 'FF'),
    },
    output: outputRegister('OUTREG', 'TXDATA0', 'PIO.DATAMUX_OREG', 'IOLDO'),
    tristate: outputRegister('TSREG', 'TSDATA0', 'PIO.TRIMUX_TSREG', 'IOLTO'),
  },
  IDDRX1F: {
    input: {
      padPort: 'D',
      inputs: { SCLK: 'CLK', RST: 'LSR' },
      outputs: { Q0: 'RXDATA0', Q1: 'RXDATA1' },
      settings: (cell, site) => doubleSettings(cell, site, 'I'),
    },
  },
  ODDRX1F: {
    output: {
      padPort: 'Q',
      inputs: { SCLK: 'CLK', RST: 'LSR', D0: 'TXDATA0', D1: 'TXDATA1' },
      settings: (cell, site) => ({ ...doubleSettings(cell, site, 'O'), 'PIO.DATAMUX_ODDR': 'IOLDO' }),
    },
  },
  IDDRX2F: inputGearbox(4, 'IDDRX2'),
  IDDR71B: inputGearbox(7, 'IDDR71'),
  ODDRX2F: outputGearbox(bus('D', 'TXDATA', 4), { MODE: 'ODDRXN', 'ODDRXN.MODE': 'ODDRX2' }),
  ODDR71B: outputGearbox(bus('D', 'TXDATA', 7), { MODE: 'ODDRXN', 'ODDRXN.MODE': 'ODDR71' }),
  OSHX2A: outputGearbox({ D0: 'TXDATA0', D1: 'TXDATA2' }, { MODE: MEMORY_MODE, 'MODDRX.MODE': 'MOSHX2' }),
  ODDRX2DQA: strobedOutput('DQSW270'),
  ODDRX2DQSB: strobedOutput('DQSW'),
  TSHX2DQA: strobedTristate('DQSW270', 'DISABLED'),
  TSHX2DQSA: strobedTristate('DQSW', 'ENABLED'),
  IDDRX2DQA: {
    input: {
      padPort: 'D',
      inputs: {
        ...GEARBOX_CLOCKS,
        DQSR90: 'DQSR90',
        ...bus('RDPNTR', 'RDPNTR', 3),
        ...bus('WRPNTR', 'WRPNTR', 3),
      },
      outputs: { ...bus('Q', 'RXDATA', 4), QWL: 'INFF' },
      settings: (cell, site) => ({
        ...doubleSettings(cell, site, 'I'),
        MODE: MEMORY_MODE,
        'MIDDRX.MODE': 'MIDDRX2',
      }),
    },
  },
};

/** Gives a cell's pins to its pad's site. */
export function connect(
  site: Site,
  cell: Cell,
  { inputs = {}, openInputs = {}, outputs = {} }: IoRule,
): void {
  for (const [port, pin] of Object.entries(openInputs))
    site.reads(pin, site.subject.wanted(cell, port, OPEN));
  for (const [port, pin] of Object.entries(inputs)) site.reads(pin, site.subject.wanted(cell, port));
  for (const [port, pin] of Object.entries(outputs)) site.drives(pin, portBit(cell, port));
}
