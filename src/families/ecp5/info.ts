// Lattice ECP5, as the settings and the command line know it.
import type { Board, FamilyInfo } from '../info.js';
import { partOfCode, PARTS } from './parts.js';

const board = (device: string, packageName: string, freq: number): Board => ({
  device,
  package: packageName,
  freq,
});

/** Each board's part and oscillator. A board that is sold with several parts has a name for each. */
const BOARDS: Readonly<Record<string, Board>> = {
  ...Object.fromEntries(
    [12, 25, 45, 85].map((size) => [`ulx3s-${size}f`, board(`${size}k`, 'cabga381', 25)]),
  ),
  ...Object.fromEntries([25, 85].map((size) => [`orangecrab-${size}f`, board(`${size}k`, 'csfbga285', 48)])),
  ...Object.fromEntries(
    [45, 85].map((size) => [`ecpix-5-${size}f`, board(`um5g-${size}k`, 'cabga554', 100)]),
  ),
  ...Object.fromEntries(
    [25, 45, 85].map((size) => [`butterstick-${size}f`, board(`um5g-${size}k`, 'cabga381', 30)]),
  ),
  'colorlight-5a-75b': board('25k', 'cabga256', 25),
  'colorlight-i5': board('25k', 'cabga381', 25),
  'colorlight-i9': board('45k', 'cabga381', 25),
  'icesugar-pro': board('25k', 'cabga256', 25),
  'icepi-zero': board('25k', 'cabga256', 50),
  'ecp5-evn': board('um5g-85k', 'cabga381', 12),
  versa: board('um-45k', 'cabga381', 100),
  'versa-5g': board('um5g-45k', 'cabga381', 100),
};

const RESOURCES: Readonly<Record<string, string>> = {
  logicCells: 'TRELLIS_COMB',
  blockRams: 'DP16KD',
  pads: 'TRELLIS_IO',
  globalBuffers: 'DCCA',
  dsps: 'MULT18X18D',
  plls: 'EHXPLLL',
  flashClocks: 'USRMCLK',
  jtagPorts: 'JTAGG',
  fastOscillators: 'OSCG',
  thermometers: 'DTR',
  globalResets: 'GSR',
  edgeClockBuffers: 'ECLKSYNCB',
  edgeClockBridges: 'ECLKBRIDGECS',
  clockDividers: 'CLKDIVF',
  dlls: 'DDRDLL',
  dqsBuffers: 'DQSBUFM',
};

export const ECP5_INFO = {
  name: 'ecp5',
  title: 'ECP5',
  parts: PARTS,
  defaultPart: '45k',
  boards: BOARDS,
  pinFile: 'lpf',
  bitstream: 'bit',
  textBitstream: 'config',
  sharesSwitches: true,
  flags: { hardMultipliers: true, lutRam: true, blockRam: true, wideLuts: true, compress: false, svf: false },
  options: {
    spiMode: ['fast-read', 'dual-spi', 'qspi'],
    flashMHz: [2.4, 4.8, 9.7, 19.4, 38.8, 62],
    bootAddress: 0xff0000,
    userCode: 2 ** 32 - 1,
    idCode: 2 ** 32 - 1,
  },
  partOfCode,
  nextpnr: {
    program: 'nextpnr-ecp5',
    output: 'textcfg',
    joinsPinFiles: true,
    wantsPackage: true,
    resources: RESOURCES,
    flipFlop: 'TRELLIS_FF',
  },
} as const satisfies FamilyInfo;
