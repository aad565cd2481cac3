// The ECP5's types of site, and their ports.
import { range } from '../../base/arrays.js';
import type { SiteTypeSpec } from '../../fabric/build-sites.js';
import { WHOLE_CLUSTER } from '../../fabric/fabric.js';

/** The names in a list, in which `DI#3` stands for DI0, DI1 and DI2. */
export const namesIn = (list: string): string[] =>
  (list.match(/\S+/g) ?? []).flatMap((word) => {
    const [name, count] = word.split('#');
    return count ? range(Number(count)).map((index) => name + index) : name;
  });

export interface Ecp5SiteType extends SiteTypeSpec {
  /** How many of the ports, from the first on, are outputs. */
  readonly outputCount: number;
}

const siteType = (key: string, name: string, outputs: string, inputs: string): Ecp5SiteType => ({
  key,
  name,
  ports: namesIn(`${outputs} ${inputs}`),
  outputCount: namesIn(outputs).length,
});

const ramSide = (side: string): string =>
  `DI${side}#18 AD${side}#14 CS${side}#3 ${['CE', 'OCE', 'CLK', 'WE', 'RST'].map((name) => name + side).join(' ')}`;

export const RAM_PORTS = { outputs: 'DOA#18 DOB#18', inputs: `${ramSide('A')} ${ramSide('B')}` };
export const MULTIPLIER_INPUTS = 'A#18 B#18 C#18 SIGNEDA SIGNEDB SOURCEA SOURCEB CLK#4 CE#4 RST#4';
export const PLL_PORTS = {
  outputs: 'CLKOP CLKOS CLKOS2 CLKOS3 LOCK INTLOCK CLKINTFB',
  inputs: `CLKI CLKFB PHASESEL#2 PHASEDIR PHASESTEP PHASELOADREG STDBY PLLWAKESYNC RST
    ENCLKOP ENCLKOS ENCLKOS2 ENCLKOS3`,
};
export const JTAG_PORTS = {
  outputs: 'JTDI JTCK JRTI1 JRTI2 JSHIFT JUPDATE JRSTN JCE1 JCE2',
  inputs: 'JTDO1 JTDO2',
};

/** What a DQS buffer gives the pads of its group. */
export const STROBES = 'DQSR90 DQSW DQSW270 RDPNTR#3 WRPNTR#3';
export const DQS_PORTS = {
  outputs: `${STROBES} DATAVALID BURSTDET RDCFLAG WRCFLAG`,
  inputs: `DQSI DDRDEL ECLK SCLK RST READ#2 READCLKSEL#3 DYNDELAY#8 PAUSE
    RDLOADN RDMOVE RDDIRECTION WRLOADN WRMOVE WRDIRECTION`,
};
export const DLL_PORTS = { outputs: 'DDRDEL LOCK DCNTL#8', inputs: 'CLK RST UDDCNTLN FREEZE' };

const TYPES = {
  // A logic cell is half a slice: a LUT with its share of the carry and the wide multiplexers, and a flip-flop.
  // LINK is its carry out, or what it gives a neighbour's multiplexer; PREVIOUS and NEXT read the neighbours' LINKs.
  logic: {
    ...siteType(
      'logicCells',
      'logic cells',
      'F Q LINK WIDE',
      'A B C D M CLK CE LSR WCK WRE PREVIOUS NEXT FXA FXB',
    ),
    // These are nextpnr's rules, which are stricter than the database's.
    sharedControls: [
      { name: 'clock and reset', slots: WHOLE_CLUSTER, capacity: 1 },
      { name: 'enable', slots: 2, capacity: 1 },
      { name: 'clock edge and reset polarity', slots: WHOLE_CLUSTER, capacity: 1 },
    ],
  },
  ram: siteType('blockRams', 'block RAMs', RAM_PORTS.outputs, RAM_PORTS.inputs),
  // A pad with its I/O logic. I and T are also that logic's first data and tristate inputs.
  pad: siteType(
    'pads',
    'pads',
    'O INDD INFF RXDATA#7 CFLAG',
    `I T TXDATA1 TXDATA2 TXDATA3 TXDATA4 TXDATA5 TXDATA6 TSDATA1
      CLK ECLK CE LSR SLIP LOADN MOVE DIRECTION ${STROBES}`,
  ),
  global: siteType('globalBuffers', 'global buffers', 'CLKO', 'CLKI CE'),
  multiplier: siteType('dsps', 'multipliers', 'P#36', MULTIPLIER_INPUTS),
  pll: siteType('plls', 'PLLs', PLL_PORTS.outputs, PLL_PORTS.inputs),
  flashClock: siteType('flashClocks', 'flash clock pads', 'USRMCLKO', 'USRMCLKI USRMCLKTS'),
  jtag: siteType('jtagPorts', 'JTAG ports', JTAG_PORTS.outputs, JTAG_PORTS.inputs),
  oscillator: siteType('fastOscillators', 'oscillators', 'OSC', ''),
  thermometer: siteType('thermometers', 'temperature sensors', 'DTROUT#8', 'STARTPULSE'),
  globalReset: siteType('globalResets', 'global resets', '', 'GSR CLK'),
  edgeBuffer: siteType('edgeClockBuffers', 'edge clock buffers', 'ECLKO', 'ECLKI STOP'),
  edgeBridge: siteType('edgeClockBridges', 'edge clock bridges', 'ECSOUT', 'CLK0 CLK1 SEL'),
  clockDivider: siteType('clockDividers', 'clock dividers', 'CDIVX', 'CLKI RST ALIGNWD'),
  dll: siteType('dlls', 'DLLs', DLL_PORTS.outputs, DLL_PORTS.inputs),
  dqsBuffer: siteType('dqsBuffers', 'DQS buffers', DQS_PORTS.outputs, DQS_PORTS.inputs),
};

export type SiteKind = keyof typeof TYPES;

export const SITE_TYPES: readonly Ecp5SiteType[] = Object.values(TYPES);

/** Each type's number. */
export const SITE = Object.fromEntries(Object.keys(TYPES).map((kind, type) => [kind, type])) as Record<
  SiteKind,
  number
>;

export const portOf = (type: number, name: string): number => SITE_TYPES[type].ports.indexOf(name);
