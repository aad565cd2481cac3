// How each of Lattice's DDR registers and gearboxes sits in a pad's I/O logic. The settings are those that nextpnr writes.
import { namesIn } from '../site-types.js';

export interface DdrForm {
  readonly path: 'input' | 'output' | 'tristate';
  /** The site's port for each of the cell's data and control ports. A pad's cells share SCLK, ECLK and RST. */
  readonly inputs: Readonly<Record<string, string>>;
  readonly outputs: Readonly<Record<string, string>>;
  readonly settings: Readonly<Record<string, string>>;
  /** The buffer's setting that takes its data from this cell. */
  readonly dataMux?: string;
  /** The cell's name in the delay tables, or that of the nearest cell that they have. */
  readonly table: string;
  /** The site's port whose clock moves the data at the pin. A strobe's delay is set by training, so it is not timed. */
  readonly pinClock: 'CLK' | 'ECLK' | 'strobe';
}

/** The first data and tristate inputs of the I/O logic are the buffer's own. */
const SITE_PORTS: Readonly<Record<string, string>> = { TXDATA0: 'I', TSDATA0: 'T' };

/** Joins the ports of two lists in order. */
const joined = (cellPorts: string, sitePorts = cellPorts): Record<string, string> =>
  Object.fromEntries(
    namesIn(sitePorts).map((port, at) => [namesIn(cellPorts)[at], SITE_PORTS[port] ?? port]),
  );

const MEMORY_MODE = 'MIDDRX_MODDRX';

const receiver = (width: number, mode: string): DdrForm => ({
  path: 'input',
  inputs: { ALIGNWD: 'SLIP' },
  outputs: joined(`Q#${width}`, `RXDATA#${width}`),
  settings: { MODE: 'IDDRXN', 'IDDRXN.MODE': mode, LSRIMUX: 'LSRMUX' },
  table: 'IDDRX2F',
  pinClock: 'ECLK',
});

const sender = (inputs: DdrForm['inputs'], settings: DdrForm['settings']): DdrForm => ({
  path: 'output',
  inputs,
  outputs: {},
  settings: { ...settings, LSRIMUX: 'LSRMUX', LSROMUX: 'LSRMUX' },
  dataMux: settings.MODE === MEMORY_MODE ? 'DATAMUX_MDDR' : 'DATAMUX_ODDR',
  table: 'ODDRX2F',
  pinClock: 'ECLK',
});

const strobedSender = (strobe: string): DdrForm => ({
  ...sender(joined(`D#4 ${strobe}`, `TXDATA#4 ${strobe}`), {
    MODE: MEMORY_MODE,
    'MODDRX.MODE': 'MODDRX2',
    'MIDDRX_MODDRX.WRCLKMUX': strobe,
  }),
  pinClock: 'strobe',
});

const strobedTristate = (strobe: string): DdrForm => ({
  path: 'tristate',
  inputs: joined(`T#2 ${strobe}`, `TSDATA#2 ${strobe}`),
  outputs: {},
  settings: {
    MODE: MEMORY_MODE,
    'MTDDRX.MODE': 'MTSHX2',
    'MTDDRX.DQSW_INVERT': strobe === 'DQSW' ? 'ENABLED' : 'DISABLED',
    'MIDDRX_MODDRX.WRCLKMUX': strobe,
    IOLTOMUX: 'TDDR',
    LSROMUX: 'LSRMUX',
  },
  table: 'TSREG',
  pinClock: 'strobe',
});

export const DDR_FORMS: Readonly<Record<string, DdrForm>> = {
  IDDRX1F: {
    path: 'input',
    inputs: {},
    outputs: joined('Q#2', 'RXDATA#2'),
    settings: { MODE: 'IDDRX1_ODDRX1', LSRIMUX: 'LSRMUX' },
    table: 'IDDRX1F',
    pinClock: 'CLK',
  },
  ODDRX1F: {
    path: 'output',
    inputs: joined('D#2', 'TXDATA#2'),
    outputs: {},
    settings: { MODE: 'IDDRX1_ODDRX1', LSROMUX: 'LSRMUX' },
    dataMux: 'DATAMUX_ODDR',
    table: 'ODDRX1F',
    pinClock: 'CLK',
  },
  IDDRX2F: receiver(4, 'IDDRX2'),
  IDDR71B: receiver(7, 'IDDR71'),
  ODDRX2F: sender(joined('D#4', 'TXDATA#4'), { MODE: 'ODDRXN', 'ODDRXN.MODE': 'ODDRX2' }),
  ODDR71B: sender(joined('D#7', 'TXDATA#7'), { MODE: 'ODDRXN', 'ODDRXN.MODE': 'ODDR71' }),
  OSHX2A: sender(joined('D#2', 'TXDATA0 TXDATA2'), { MODE: MEMORY_MODE, 'MODDRX.MODE': 'MOSHX2' }),
  IDDRX2DQA: {
    path: 'input',
    inputs: joined('DQSR90 RDPNTR#3 WRPNTR#3'),
    outputs: joined('Q#4 QWL', 'RXDATA#4 INFF'),
    settings: { MODE: MEMORY_MODE, 'MIDDRX.MODE': 'MIDDRX2', LSRIMUX: 'LSRMUX' },
    table: 'IDDRX2F',
    pinClock: 'strobe',
  },
  ODDRX2DQA: strobedSender('DQSW270'),
  ODDRX2DQSB: strobedSender('DQSW'),
  TSHX2DQA: strobedTristate('DQSW270'),
  TSHX2DQSA: strobedTristate('DQSW'),
};
