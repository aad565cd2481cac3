// ECP5 netlists that each have many forms of one kind of pad or hard block.
import { range } from '../../dist/src/base/arrays.js';
import { Random } from '../../dist/src/base/random.js';
import { IO_STANDARDS } from '../../dist/src/families/ecp5/io-standards.js';
import { LIBRARY, PLL_ATTRIBUTES } from '../../dist/src/families/ecp5/primitives.js';
import { INIT_NAMES } from '../../dist/src/families/ecp5/ram-form.js';
import { SITE } from '../../dist/src/families/ecp5/site-types.js';
import { HIGH, isNet, LOW } from '../../dist/src/netlist/netlist.js';
import { Ecp5Netlist } from './ecp5-netlist.js';
import { belOf } from './ecp5-peer-bits.js';

const UNKNOWN_TO_PEER = 'BLVDS25E';

const isSide = (bank) => [2, 3, 6, 7].includes(bank);
const inBank =
  (...banks) =>
  ({ bank }) =>
    banks.includes(bank);

/** A netlist with seeded choices, and some inputs to choose from. */
class Sampler extends Ecp5Netlist {
  constructor(seed, inputs, device, packageName) {
    super(device, packageName);
    this.random = new Random(seed);
    this.sources = range(inputs).map((at) => this.input(`in${at}`, this.pin(inBank(0))));
  }

  pick(...choices) {
    return choices[this.random.below(choices.length)];
  }

  source() {
    return this.pick(...this.sources);
  }

  /** One word for each name, or none, so that defaults are compared too. */
  choose(choices) {
    const chosen = Object.entries(choices).map(([name, words]) => [name, this.pick(undefined, ...words)]);
    return Object.fromEntries(chosen.filter(([, word]) => word !== undefined));
  }

  /** A net, a constant or nothing on each input of a type of cell. */
  inputsOf(type, isWanted = () => true, others = [LOW, HIGH, undefined]) {
    const ports = [...LIBRARY.get(type)].filter(
      ([port, { direction }]) => direction === 'input' && isWanted(port),
    );
    const pins = ports.map(([port]) => [port, this.pick(this.source(), this.source(), ...others)]);
    return Object.fromEntries(pins.filter(([, bit]) => bit !== undefined));
  }

  /** Some of a cell's outputs, which later cells then read. */
  keep(pins, pattern, count) {
    const outputs = Object.keys(pins).filter((port) => pattern.test(port));
    for (let left = count; left > 0; left--)
      this.output(`out${this.ports.length}`, pins[this.pick(...outputs)]);
  }

  bel(type, index) {
    return { BEL: belOf(this.chip, this.chip.sitesOfType(type).at(index)) };
  }
}

const [ON, SWITCH] = [
  ['ENABLED', 'DISABLED'],
  ['ON', 'OFF'],
];

/** For each voltage and its banks: every standard in each direction that their side has, with options at random. */
export function padStandards(supplies, device, packageName, seed = 1) {
  const netlist = new Sampler(seed, 0, device, packageName);
  const [I, T] = ['data', 'off'].map((name) => netlist.input(name, netlist.pin(inBank(8))));
  const read = [];
  for (const [voltage, ...banks] of supplies) {
    const [bank] = banks;
    for (const [IO_TYPE, standard] of IO_STANDARDS) {
      for (const DIR of standard.voltage === voltage && IO_TYPE !== UNKNOWN_TO_PEER
        ? directionsOf(netlist.chip, bank, IO_TYPE)
        : []) {
        const options = netlist.choose({
          PULLMODE: ['UP', 'DOWN', 'NONE'],
          SLEWRATE: ['FAST', 'SLOW'],
          HYSTERESIS: SWITCH,
          ...(!isSide(bank) && { CLAMP: SWITCH }),
          // ecppack refuses what nextpnr writes for an open-drain pair at the top.
          ...((isSide(bank) || !standard.isPair) && { OPENDRAIN: SWITCH }),
          ...(/^LVCMOS33D?$/.test(IO_TYPE) && { DRIVE: [4, 8, 12, 16] }),
          ...(isSide(bank) && standard.isPair && { DIFFRESISTOR: [100, 'OFF'] }),
          ...(isSide(bank) && /^SSTL/.test(IO_TYPE) && { TERMINATION: [50, 75, 150, 'OFF'] }),
        });
        const needsA = IO_TYPE === 'LVDS' && DIR !== 'INPUT';
        const pin = netlist.pin(
          (pad) =>
            banks.includes(pad.bank) &&
            hasType(netlist.chip, pad.site, DIR, IO_TYPE) &&
            (!needsA || pad.letter === 'A'),
          standard.isPair || IO_TYPE.endsWith('E'),
        );
        const text = Object.entries({ IO_TYPE, ...options })
          .map((pair) => pair.join('='))
          .join(' ');
        const pins = { INPUT: {}, OUTPUT: { I }, BIDIR: { I, T } }[DIR];
        const bit = netlist.buffer(`${IO_TYPE}_${DIR}_${bank}`, DIR, pins, pin, text);
        if (DIR !== 'OUTPUT') read.push(bit);
      }
    }
  }
  netlist.observe('seen', read, netlist.pin(inBank(8)));
  return netlist;
}

function hasType(chip, site, direction, standard) {
  const { name, tiles } = chip.recordOf(site);
  return chip.typeOf(tiles[0]).find(`enum: ${name}.BASE_TYPE ${direction}_${standard}`) !== undefined;
}

/** The directions that the database has for a standard in a bank. */
function directionsOf(chip, bank, standard) {
  const site = chip.sitesOfType(SITE.pad).find((each) => chip.padOf(each).bank === bank);
  const { isPair, isReferenced } = IO_STANDARDS.get(standard);
  return ['INPUT', 'OUTPUT', 'BIDIR']
    .filter(
      (direction) =>
        isSide(bank) || (direction === 'OUTPUT' ? bank < 2 || !isPair : !isPair && !isReferenced),
    )
    .filter((direction) => hasType(chip, site, direction, standard));
}

/** Registers, DDR registers and delays in pads on all four sides. No reset is inverted, which nextpnr 0.7 would drop. */
export function padLogic(seed = 1) {
  const netlist = new Sampler(seed, 8);
  const [clock] = netlist.sources.splice(0, 1);
  const delayed = (A) => {
    const type = netlist.pick('DELAYG', 'DELAYF');
    const steps = netlist.choose({
      DEL_MODE: [
        'SCLK_ZEROHOLD',
        'SCLK_ALIGNED',
        'SCLK_CENTERED',
        'ECLK_ALIGNED',
        'ECLK_CENTERED',
        'ECLKBRIDGE_ALIGNED',
        'ECLKBRIDGE_CENTERED',
        'DQS_CMD_CLK',
        'DQS_ALIGNED_X2',
      ],
      DEL_VALUE: [netlist.random.below(128)],
    });
    return netlist.add(type, { ...netlist.inputsOf(type, undefined, [LOW, HIGH]), A }, steps).Z;
  };
  for (let at = 0; at < 48; at++) {
    const pin = netlist.pin(inBank(at % 8 === 7 ? 8 : [1, 2, 3, 6, 7, 1, 6][at % 8]));
    const RST = netlist.pick(LOW, netlist.source());
    const controls = { CLK: clock, ...netlist.choose({ CE: [netlist.source()], LSR: [netlist.source()] }) };
    const shared = netlist.choose({ GSR: ON });
    const form = {
      ...shared,
      ...netlist.choose({ CLKMUX: ['INV'] }),
      SRMODE: netlist.pick('LSR_OVER_CE', controls.LSR ? 'ASYNC' : 'LSR_OVER_CE'),
      ...(controls.CE && netlist.choose({ CEMUX: ['INV'] })),
    };
    const registered = (DI, ioff_dir) =>
      netlist.flipFlop(
        { ...controls, DI },
        { ...form, REGSET: netlist.pick('SET', 'RESET') },
        { syn_useioff: 1, ioff_dir },
      );
    const [DIR, isDouble, delay] = [
      ['INPUT', 'OUTPUT', 'BIDIR'][at % 3],
      netlist.pick(true, false),
      netlist.pick('in', 'out', ''),
    ];
    const pins = {};
    if (DIR !== 'INPUT') {
      pins.I = isDouble
        ? netlist.add(
            'ODDRX1F',
            {
              SCLK: clock,
              RST,
              D0: netlist.pick(HIGH, netlist.source()),
              D1: netlist.pick(LOW, netlist.source()),
            },
            shared,
          ).Q
        : registered(netlist.source(), 'output');
      if (delay === 'out') pins.I = delayed(pins.I);
    }
    if (DIR === 'BIDIR') pins.T = isDouble ? netlist.source() : registered(netlist.source(), 'output');
    let bit = netlist.buffer(`pad${at}`, DIR, pins, pin);
    if (DIR === 'OUTPUT') continue;
    if (delay === 'in') bit = delayed(bit);
    const { Q0, Q1 } = isDouble
      ? netlist.add('IDDRX1F', { D: bit, SCLK: clock, RST }, shared)
      : { Q0: delay === 'in' && at % 2 ? bit : registered(bit, 'input') };
    for (const each of Q1 ? [Q0, Q1] : [Q0])
      netlist.output(`out${netlist.ports.length}`, netlist.pick(each), netlist.pin(inBank(0, 2, 3, 7)));
  }
  return netlist;
}

/** Block RAMs in every mode, with constants and open pins, on the first sites. */
export function rams(count, seed = 1, device = undefined) {
  const netlist = new Sampler(seed, 12, device);
  const clocks = netlist.sources.splice(0, 2);
  const decodes = range(8).map((value) => `0b${value.toString(2).padStart(3, '0')}`);
  const digits = () =>
    range(80)
      .map((at) => netlist.random.below(at % 5 ? 16 : 4).toString(16))
      .join('');
  for (let at = 0; at < count; at++) {
    const type = at % 5 === 4 ? 'PDPW16KD' : 'DP16KD';
    const inputs = netlist.inputsOf(type);
    for (const port of type === 'DP16KD' ? ['CLKA', 'CLKB'] : ['CLKW', 'CLKR'])
      inputs[port] = netlist.pick(LOW, ...clocks, ...clocks);
    const isWide = at % 5 === 3;
    if (isWide) Object.assign(inputs, { WEA: HIGH, WEB: LOW, ADA4: LOW });
    // nextpnr 0.7 drops the inversion of a constant.
    const sided = (side) => ({
      [`DATA_WIDTH_${side}`]: [1, 2, 4, 9, 18],
      [`WRITEMODE_${side}`]: ['NORMAL', 'WRITETHROUGH', 'READBEFOREWRITE'],
      [`REGMODE_${side}`]: ['NOREG', 'OUTREG'],
      [`CSDECODE_${side}`]: decodes,
      ...Object.fromEntries(
        ['CLK', 'RST', 'WE', 'CE', 'OCE']
          .filter((pin) => isNet(inputs[pin + side] ?? LOW))
          .map((pin) => [`${pin}${side}MUX`, [pin + side, 'INV']]),
      ),
    });
    const parameters = netlist.choose({
      GSR: ON,
      RESETMODE: ['SYNC', 'ASYNC'],
      ASYNC_RESET_RELEASE: ['SYNC', 'ASYNC'],
      ...Object.fromEntries(
        INIT_NAMES.filter((_, row) => row % 9 === at % 9).map((name) => [name, [`0x${digits()}`]]),
      ),
      ...(type === 'DP16KD'
        ? { ...sided('A'), ...sided('B') }
        : {
            DATA_WIDTH_R: [1, 2, 4, 9, 18, 36],
            REGMODE: ['NOREG', 'OUTREG'],
            CSDECODE_W: decodes,
            CSDECODE_R: decodes,
          }),
    });
    if (isWide) Object.assign(parameters, { DATA_WIDTH_A: 36, DATA_WIDTH_B: netlist.pick(9, 18, 36) });
    if (type === 'PDPW16KD') parameters.DATA_WIDTH_W = 36;
    netlist.keep(netlist.add(type, inputs, parameters, netlist.bel(SITE.ram, at)), /^DO/, 4);
  }
  return netlist;
}

/** Multipliers with registers, one in each of the first blocks, and then blocks of four that have none. */
export function multipliers(seed = 1) {
  const netlist = new Sampler(seed, 20);
  // nextpnr joins the ports that have the same net, so each has its own.
  const controls = {
    CLK: netlist.sources.splice(0, 4),
    CE: netlist.sources.splice(0, 4),
    RST: netlist.sources.splice(0, 4),
  };
  [controls.CE[1], controls.RST[2]] = [HIGH, LOW];
  for (const at of [0, 5, 10, 15, 17, 20, 21, 22, 23]) {
    const inputs = netlist.inputsOf('MULT18X18D', (port) => /^([AB]\d|SIGNED)/.test(port), [LOW, HIGH]);
    const parameters = netlist.choose({ GSR: ON, RESETMODE: ['SYNC', 'ASYNC'] });
    for (const name of at < 20 ? ['INPUTA', 'INPUTB', 'PIPELINE', 'OUTPUT'] : []) {
      if (netlist.pick(true, false, false)) continue;
      for (const [kind, nets] of Object.entries(controls)) {
        const index = name === 'OUTPUT' && kind === 'CE' ? 0 : netlist.random.below(4);
        parameters[`REG_${name}_${kind}`] = kind + index;
        inputs[kind + index] = nets[index];
      }
    }
    const pins = { ...inputs, SOURCEA: LOW, SOURCEB: LOW };
    netlist.keep(netlist.add('MULT18X18D', pins, parameters, netlist.bel(SITE.multiplier, at)), /^P\d/, 3);
  }
  return netlist;
}

/** Every PLL, and each block that a chip has one of. */
export function systemBlocks(seed = 1, device = undefined) {
  const netlist = new Sampler(seed, 12, device);
  const outputs = ['CLKOP', 'CLKOS', 'CLKOS2', 'CLKOS3'];
  const below = (limit) => [netlist.random.below(limit)];
  netlist.chip.sitesOfType(SITE.pll).forEach((_, at) => {
    const isInner = (at + seed) % 2 === 0;
    const parameters = netlist.choose({
      CLKI_DIV: [1, 5, 128],
      CLKFB_DIV: [1, 7, 80],
      PLL_LOCK_MODE: below(4),
      ...Object.fromEntries([
        ...outputs.flatMap((name, index) => [
          [`${name}_ENABLE`, ON],
          [`${name}_DIV`, [1, 6, 128]],
          [`${name}_CPHASE`, below(128)],
          [`${name}_FPHASE`, below(8)],
          [`OUTDIVIDER_MUX${'ABCD'[index]}`, [`DIV${'ABCD'[index]}`, 'REFCLK']],
        ]),
        ...outputs.slice(0, 2).flatMap((name) => [
          [`${name}_TRIM_POL`, ['RISING', 'FALLING']],
          [`${name}_TRIM_DELAY`, [0, 1, 2, 4]],
        ]),
        ...[
          'STDBY_ENABLE',
          'REFIN_RESET',
          'SYNC_ENABLE',
          'DPHASE_SOURCE',
          'PLLRST_ENA',
          'INTFB_WAKE',
          'INT_LOCK_STICKY',
        ].map((name) => [name, ON]),
      ]),
    });
    parameters.FEEDBK_PATH = isInner ? netlist.pick('INT_OP', 'INT_OS', 'INT_OS2', 'INT_OS3') : 'CLKOP';
    const loop = netlist.choose(
      Object.fromEntries(Object.entries(PLL_ATTRIBUTES).map(([name, width]) => [name, below(2 ** width)])),
    );
    const CLKFB = netlist.net();
    const inputs = {
      ...netlist.inputsOf('EHXPLLL'),
      CLKI: netlist.source(),
      CLKFB,
      [isInner ? 'CLKINTFB' : 'CLKOP']: CLKFB,
    };
    const pins = netlist.add('EHXPLLL', inputs, parameters, { ...loop, ...netlist.bel(SITE.pll, at) });
    for (const port of [...outputs, 'LOCK']) netlist.output(`${port}_${at}`, pins[port]);
  });
  netlist.add('USRMCLK', { USRMCLKI: netlist.source(), USRMCLKTS: netlist.pick(LOW, netlist.source()) });
  const jtag = netlist.add(
    'JTAGG',
    { JTDO1: netlist.source(), JTDO2: netlist.source() },
    netlist.choose({ ER1: ON, ER2: ON }),
  );
  netlist.keep(jtag, /^J(?!TDO)/, 12);
  netlist.keep(netlist.add('OSCG', {}, netlist.choose({ DIV: [2, 8, 31, 128] })), /OSC/, 1);
  netlist.keep(netlist.add('DTR', { STARTPULSE: netlist.source() }), /DTROUT/, 8);
  if (seed % 2) netlist.add('GSR', { GSR: netlist.source() });
  else netlist.add('SGSR', { GSR: netlist.source(), CLK: netlist.source() });
  const port = ['ENABLE', 'DISABLE'];
  const system = netlist.choose({
    SLAVE_SPI_PORT: port,
    SLAVE_PARALLEL_PORT: port,
    DONE_EX: SWITCH,
    WAKE_UP: [4, 21],
    TRANSFR: SWITCH,
    BACKGROUND_RECONFIG: SWITCH,
    CONFIG_IOVOLTAGE: [1.8, 2.5, 3.3],
  });
  for (const pair of Object.entries(system)) netlist.lpf.push(`SYSCONFIG ${pair.join('=')};`);
  return netlist;
}
