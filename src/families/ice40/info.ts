// Lattice iCE40, as the settings and the command line know it.
import type { Board, FamilyInfo } from '../info.js';
import { PARTS } from './parts.js';

/** Each board's part and oscillator. The UPduino's reaches the chip only once its OSC jumper is soldered. */
export const BOARDS: Readonly<Record<string, Board>> = {
  icestick: { device: 'hx1k', package: 'tq144', freq: 12 },
  icebreaker: { device: 'up5k', package: 'sg48', freq: 12 },
  'tinyfpga-bx': { device: 'lp8k', package: 'cm81', freq: 16 },
  upduino: { device: 'up5k', package: 'sg48', freq: 12 },
  'hx8k-breakout': { device: 'hx8k', package: 'ct256', freq: 12 },
};

const RESOURCES: Readonly<Record<string, string>> = {
  logicCells: 'ICESTORM_LC',
  blockRams: 'ICESTORM_RAM',
  pads: 'SB_IO',
  globalBuffers: 'SB_GB',
  plls: 'ICESTORM_PLL',
  warmBoots: 'SB_WARMBOOT',
  dsps: 'ICESTORM_DSP',
  fastOscillators: 'ICESTORM_HFOSC',
  slowOscillators: 'ICESTORM_LFOSC',
  i2cControllers: 'SB_I2C',
  spiControllers: 'SB_SPI',
  ledModulators: 'SB_LEDDA_IP',
  ledDrivers: 'SB_RGBA_DRV',
  ledCurrentSources: 'SB_LED_DRV_CUR',
  singlePortRams: 'ICESTORM_SPRAM',
};

export const ICE40_INFO = {
  name: 'ice40',
  title: 'iCE40',
  parts: PARTS,
  defaultPart: 'hx1k',
  boards: BOARDS,
  pinFile: 'pcf',
  bitstream: 'bin',
  textBitstream: 'asc',
  sharesSwitches: false,
  flags: { dsp: false, spram: false, flashSleep: true },
  options: {},
  nextpnr: {
    program: 'nextpnr-ice40',
    output: 'asc',
    joinsPinFiles: false,
    wantsPackage: false,
    resources: RESOURCES,
  },
} as const satisfies FamilyInfo;
