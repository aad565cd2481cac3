// The hard blocks: which of a die's blocks each library cell becomes, and its ports.
export interface BlockKind {
  /** The resource's key in reports. `name` is what messages call it. */
  readonly key: string;
  readonly name: string;
  /** Its types in the die's database, and the name that a BEL attribute gives it. */
  readonly types: readonly string[];
  readonly bel: string;
  /** The ports that the fabric reaches. `'A B:4'` is a one-bit port A and a four-bit port B. */
  readonly inputs: string;
  readonly outputs: string;
  /** The block's clock port, and a pattern for the ports that it clocks. */
  readonly clocked?: readonly [clock: string, ports: RegExp];
}

const numbered = (name: string, count: number): string =>
  Array.from({ length: count }, (_, index) => name + index).join(' ');

const BUS_INPUTS = `SBCLKI SBRWI SBSTBI ${numbered('SBADRI', 8)} ${numbered('SBDATI', 8)}`;
const BUS_OUTPUTS = `SBACKO ${numbered('SBDATO', 8)}`;

/** The order is part of the cache's format: a site's type is stored as a number. */
export const BLOCKS = {
  pll: {
    key: 'plls',
    name: 'PLLs',
    types: ['PLL'],
    bel: 'pll',
    inputs: 'REFERENCECLK EXTFEEDBACK DYNAMICDELAY:8 BYPASS RESETB LATCHINPUTVALUE SDI SCLK',
    outputs: 'PLLOUT_A PLLOUT_B LOCK SDO',
  },
  warmBoot: {
    key: 'warmBoots',
    name: 'warm boots',
    types: ['WARMBOOT'],
    bel: 'warmboot',
    inputs: 'BOOT S0 S1',
    outputs: '',
  },
  dsp: {
    key: 'dsps',
    name: 'DSP blocks',
    types: ['MAC16'],
    bel: 'mac16',
    inputs: `CLK CE A:16 B:16 C:16 D:16 AHOLD BHOLD CHOLD DHOLD IRSTTOP IRSTBOT ORSTTOP ORSTBOT
      OLOADTOP OLOADBOT ADDSUBTOP ADDSUBBOT OHOLDTOP OHOLDBOT CI`,
    outputs: 'O:32 CO',
  },
  spram: {
    key: 'singlePortRams',
    name: 'single-port RAMs',
    types: ['SPRAM'],
    bel: 'spram',
    inputs: 'CLOCK ADDRESS:14 DATAIN:16 MASKWREN:4 WREN CHIPSELECT STANDBY SLEEP POWEROFF',
    outputs: 'DATAOUT:16',
    clocked: ['CLOCK', /^(ADDRESS|DATA|MASKWREN|WREN|CHIPSELECT)/],
  },
  fastOscillator: {
    key: 'fastOscillators',
    name: 'fast oscillators',
    types: ['HFOSC'],
    bel: 'hfosc',
    inputs: `CLKHFPU CLKHFEN ${numbered('TRIM', 10)}`,
    outputs: '',
  },
  slowOscillator: {
    key: 'slowOscillators',
    name: 'slow oscillators',
    types: ['LFOSC'],
    bel: 'lfosc',
    inputs: 'CLKLFPU CLKLFEN',
    outputs: '',
  },
  ledDriver: {
    key: 'ledDrivers',
    name: 'LED drivers',
    types: ['RGBA_DRV', 'RGB_DRV'],
    bel: 'rgba?_drv',
    inputs: 'CURREN RGBLEDEN RGB0PWM RGB1PWM RGB2PWM',
    outputs: '',
  },
  ledCurrent: {
    key: 'ledCurrentSources',
    name: 'LED current sources',
    types: ['LED_DRV_CUR'],
    bel: 'led_drv_cur',
    inputs: 'EN',
    outputs: '',
  },
  ledPwm: {
    key: 'ledModulators',
    name: 'LED modulators',
    types: ['LEDDA_IP'],
    bel: 'ledda_ip',
    inputs: `LEDDCS LEDDCLK LEDDDEN LEDDEXE ${numbered('LEDDDAT', 8)} ${numbered('LEDDADDR', 4)}`,
    outputs: `LEDDON ${numbered('PWMOUT', 3)}`,
    clocked: ['LEDDCLK', /./],
  },
  i2c: {
    key: 'i2cControllers',
    name: 'I2C controllers',
    types: ['I2C'],
    bel: 'i2c',
    inputs: `${BUS_INPUTS} SCLI SDAI`,
    outputs: `${BUS_OUTPUTS} I2CIRQ I2CWKUP SCLO SCLOE SDAO SDAOE`,
    clocked: ['SBCLKI', /^SB/],
  },
  spi: {
    key: 'spiControllers',
    name: 'SPI controllers',
    types: ['SPI'],
    bel: 'spi',
    inputs: `${BUS_INPUTS} MI SI SCKI SCSNI`,
    outputs: `${BUS_OUTPUTS} SPIIRQ SPIWKUP SO SOE MO MOE SCKO SCKOE ${numbered('MCSNO', 4)} ${numbered('MCSNOE', 4)}`,
    clocked: ['SBCLKI', /^SB/],
  },
} as const satisfies Record<string, BlockKind>;

export interface BlockCell {
  readonly kind: BlockKind;
  /** The block's type in the die's database. */
  readonly block: string;
  /** All the cell's ports, with those that dedicated wires serve. */
  readonly inputs: string;
  readonly outputs: string;
  /** The cell's names for the kind's ports, where they differ. */
  readonly renamed?: Readonly<Record<string, string>>;
  /** The outputs that are global nets, each with the database entry that says which. */
  readonly globals?: Readonly<Record<string, string>>;
  /** The ports that are pins of the package, each with the database entry of its pad. */
  readonly pins?: Readonly<Record<string, string>>;
}

function cellOf(kind: BlockKind, more: Partial<BlockCell> = {}): BlockCell {
  return {
    kind,
    block: kind.types[0],
    ...more,
    inputs: `${kind.inputs} ${more.inputs ?? ''}`,
    outputs: `${kind.outputs} ${more.outputs ?? ''}`,
  };
}

function pll(isOnPad: boolean, suffixes: string[]): BlockCell {
  const entries = ['PLLOUT_A', 'PLLOUT_B'];
  return {
    kind: BLOCKS.pll,
    block: 'PLL',
    inputs: isOnPad ? BLOCKS.pll.inputs.replace('REFERENCECLK', 'PACKAGEPIN') : BLOCKS.pll.inputs,
    outputs: `LOCK SDO ${suffixes.map((suffix) => `PLLOUTCORE${suffix} PLLOUTGLOBAL${suffix}`).join(' ')}`,
    renamed: Object.fromEntries(suffixes.map((suffix, index) => [entries[index], `PLLOUTCORE${suffix}`])),
    globals: Object.fromEntries(suffixes.map((suffix, index) => [`PLLOUTGLOBAL${suffix}`, entries[index]])),
    pins: isOnPad ? { PACKAGEPIN: 'PLLOUT_A' } : {},
  };
}

const LEDS = { outputs: 'RGB0 RGB1 RGB2', pins: { RGB0: 'RGB0', RGB1: 'RGB1', RGB2: 'RGB2' } };

export const BLOCK_CELLS: ReadonlyMap<string, BlockCell> = new Map([
  ['SB_PLL40_CORE', pll(false, [''])],
  ['SB_PLL40_PAD', pll(true, [''])],
  ['SB_PLL40_2_PAD', pll(true, ['A', 'B'])],
  ['SB_PLL40_2F_CORE', pll(false, ['A', 'B'])],
  ['SB_PLL40_2F_PAD', pll(true, ['A', 'B'])],
  ['SB_WARMBOOT', cellOf(BLOCKS.warmBoot)],
  ['SB_MAC16', cellOf(BLOCKS.dsp, { inputs: 'ACCUMCI SIGNEXTIN', outputs: 'ACCUMCO SIGNEXTOUT' })],
  ['SB_SPRAM256KA', cellOf(BLOCKS.spram)],
  ['SB_HFOSC', cellOf(BLOCKS.fastOscillator, { outputs: 'CLKHF', globals: { CLKHF: 'CLKHF' } })],
  ['SB_LFOSC', cellOf(BLOCKS.slowOscillator, { outputs: 'CLKLF', globals: { CLKLF: 'CLKLF' } })],
  ['SB_RGBA_DRV', cellOf(BLOCKS.ledDriver, LEDS)],
  [
    'SB_RGB_DRV',
    {
      ...cellOf(BLOCKS.ledDriver, LEDS),
      block: 'RGB_DRV',
      inputs: BLOCKS.ledDriver.inputs.replace('CURREN', 'RGBPU'),
    },
  ],
  ['SB_LED_DRV_CUR', cellOf(BLOCKS.ledCurrent, { outputs: 'LEDPU' })],
  ['SB_LEDDA_IP', cellOf(BLOCKS.ledPwm, { inputs: 'LEDDRST' })],
  ['SB_I2C', cellOf(BLOCKS.i2c)],
  ['SB_SPI', cellOf(BLOCKS.spi)],
]);

export function widthsOf(list: string): [name: string, width: number][] {
  return [...list.matchAll(/(\w+)(?::(\d+))?/g)].map(([, name, width]) => [name, Number(width ?? 1)]);
}

/** One bit of a port, and its entry in the database. */
export interface Pin {
  port: string;
  index: number;
  entry: string;
}

export function pinsOf(list: string): Pin[] {
  return widthsOf(list).flatMap(([port, width]) =>
    Array.from({ length: width }, (_, index) => ({
      port,
      index,
      entry: width > 1 ? `${port}_${index}` : port,
    })),
  );
}
