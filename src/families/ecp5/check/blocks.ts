// The rules for hard blocks: the settings that each cell needs, and what is on its pins.
import { insist } from '../../../check/expected.js';
import { reject } from '../../../check/reject.js';
import type { SiteId } from '../../../base/ids.js';
import { type Cell, HIGH, LOW, portBit } from '../../../netlist/netlist.js';
import { textOf, valueOf, wordOf } from '../../parameters.js';
import { PLL_ATTRIBUTES } from '../primitives.js';
import {
  DLL_PORTS,
  DQS_PORTS,
  JTAG_PORTS,
  namesIn,
  PLL_PORTS,
  SITE,
  SITE_TYPES,
  type SiteKind,
} from '../site-types.js';
import { describeRam } from './ram.js';
import type { Value } from './settings.js';
import { OPEN } from './signals.js';
import { type PinCheck, Site } from './site.js';
import type { Subject } from './subject.js';

export interface BlockRule {
  site: SiteKind;
  /** The name of a port's wire, less its J, at the site of this name. */
  wire(port: string, site: string): string;
  /** How many columns the wires are to the right of the site's record. */
  offset?(site: string): number;
  /** Ports as `namesIn` reads them. An input that the cell leaves open must be open. */
  inputs?: string;
  outputs?: string;
  /** In a setting's name, `@` stands for the site's. */
  settings?(cell: Cell): Record<string, Value>;
  /** Wants whatever else the cell needs. */
  describe?(site: Site, cell: Cell): void;
}

const ending =
  (suffix: string) =>
  (port: string): string =>
    `${port}_${suffix}`;

/** Parameters that are written as they are given, each with its default. */
const copied = (cell: Cell, defaults: Record<string, string>, prefix = ''): Record<string, string> =>
  Object.fromEntries(
    Object.entries(defaults).map(([name, usual]) => [prefix + name, textOf(cell, name) ?? usual]),
  );

const each = <Item>(list: string, entry: (name: string) => [string, Item]): Record<string, Item> =>
  Object.fromEntries(namesIn(list).map(entry));

function describeMultiplier(site: Site, cell: Cell): void {
  const { settings, subject, record } = site;
  const want = (name: string, value: string): void => settings.want(`${record.name}.${name}`, value);
  settings.want(`DSP_${Number(record.name.at(-1)) < 4 ? 'LEFT' : 'RIGHT'}.CIBOUT`, 'ON');
  for (const pin of namesIn('A#18 B#18 SIGNEDA SIGNEDB SOURCEA SOURCEB'))
    site.reads(pin, subject.wanted(cell, pin));
  for (const pin of namesIn('CE#4 RST#4')) want(`${pin}MUX`, pin);
  for (const stage of namesIn('INPUTA INPUTB INPUTC PIPELINE OUTPUT')) {
    const [clock, enable, reset] = ['CLK', 'CE', 'RST'].map(
      (role) => textOf(cell, `REG_${stage}_${role}`) ?? (role === 'CLK' ? 'NONE' : `${role}0`),
    );
    want(`REG_${stage}_CLK`, clock);
    // Only the modes that have no rule read C. The output register's enable has no bits, and is the first.
    if (stage === 'INPUTC') continue;
    if (stage !== 'OUTPUT') want(`REG_${stage}_CE`, enable);
    else if (clock === 'NONE') want('CIBOUT_BYP', 'ON');
    else insist(enable === 'CE0', cell.name, 'REG_OUTPUT_CE');
    // The second multiplier of a pair has no known bits for this choice, and the packer warns of that.
    if (stage === 'OUTPUT') settings.wantIfKnown(`${record.name}.REG_OUTPUT_RST`, reset);
    else want(`REG_${stage}_RST`, reset);
    for (const pin of clock === 'NONE' ? [] : [clock, enable, reset])
      site.reads(pin, subject.wanted(cell, pin, pin === enable ? HIGH : LOW));
  }
}

const PLL_OUTPUTS = 'CLKOP CLKOS CLKOS2 CLKOS3';

/** The defaults are what nextpnr writes. Dividers are stored less one. */
function pllSettings(cell: Cell): Record<string, Value> {
  const attributes = { ...cell, parameters: cell.attributes };
  return {
    ...each('CLKI_DIV CLKFB_DIV', (name) => [name, valueOf(cell, name, 8, 1) - 1]),
    ...each(PLL_OUTPUTS, (name) => [`${name}_DIV`, valueOf(cell, `${name}_DIV`, 8, 8) - 1]),
    ...each(PLL_OUTPUTS, (name) => [`${name}_CPHASE`, valueOf(cell, `${name}_CPHASE`, 7)]),
    ...each(PLL_OUTPUTS, (name) => [`${name}_FPHASE`, valueOf(cell, `${name}_FPHASE`, 3)]),
    PLL_LOCK_MODE: valueOf(cell, 'PLL_LOCK_MODE', 3),
    ...each(Object.keys(PLL_ATTRIBUTES).join(' '), (name) => [
      name,
      valueOf(attributes, name, PLL_ATTRIBUTES[name], name === 'MFG_GMC_TEST' ? 14 : 0),
    ]),
    MODE: 'EHXPLLL',
    ...each('CLKOP_TRIM_DELAY CLKOS_TRIM_DELAY', (name) => [name, wordOf(cell, name, ['0', '1', '2', '4'])]),
    ...copied(cell, {
      ...each(PLL_OUTPUTS, (name) => [`${name}_ENABLE`, 'ENABLED']),
      ...each('A B C D', (letter) => [`OUTDIVIDER_MUX${letter}`, `DIV${letter}`]),
      ...each('STDBY_ENABLE REFIN_RESET SYNC_ENABLE DPHASE_SOURCE PLLRST_ENA INTFB_WAKE', (name) => [
        name,
        'DISABLED',
      ]),
      CLKOP_TRIM_POL: 'RISING',
      CLKOS_TRIM_POL: 'RISING',
      FEEDBK_PATH: 'CLKOP',
      INT_LOCK_STICKY: 'ENABLED',
    }),
  };
}

/** An inner feedback path takes the bits of the multiplexer before CLKFB, and then that pin is not read. */
function describeFeedback(site: Site, cell: Cell): void {
  const feedback = site.subject.wanted(cell, 'CLKFB', OPEN);
  if (!textOf(cell, 'FEEDBK_PATH')?.startsWith('INT_') && feedback !== OPEN) site.reads('CLKFB', feedback);
}

/** A buffer that is always on is left blank. */
function describeBuffer(site: Site, cell: Cell): void {
  const { subject, settings, record } = site;
  site.reads('CLKI', subject.wanted(cell, 'CLKI'));
  const enable = subject.wanted(cell, 'CE', HIGH);
  if (enable === HIGH) return;
  site.reads('CE', enable);
  settings.want(`DCC_${record.name.replace('DCC', '')}.MODE`, 'DCCA');
}

const isOpen = ({ subject }: Site, cell: Cell, port: string): boolean =>
  subject.wanted(cell, port, OPEN) === OPEN;

/** A bridge's input that is a constant has no wire. A blank bridge passes CLK0 on. */
function describeBridge(site: Site, cell: Cell): void {
  const { subject, settings, record } = site;
  for (const port of ['CLK0', 'CLK1'])
    if (subject.wanted(cell, port) > HIGH) site.reads(port, subject.wanted(cell, port));
  if (subject.wanted(cell, 'SEL') !== LOW) settings.want(`${record.name}.MODE`, 'ECLKBRIDGECS');
}

function describeDivider({ settings, record }: Site, cell: Cell): void {
  const prefix = `CLKDIV_${record.x === 0 ? 'L' : 'R'}${record.name.at(-1)}.`;
  for (const [name, value] of Object.entries(copied(cell, { DIV: '2.0', GSR: 'DISABLED' }, prefix)))
    settings.want(name, value);
}

/** A delay that is taken away is stored in two's complement. */
function describeDqs(site: Site, cell: Cell): void {
  const want = (name: string, value: Value): void => site.settings.want(`DQS.${name}`, value);
  for (const name of ['DQS_LI_DEL', 'DQS_LO_DEL']) {
    const [steps, isMinus] = [valueOf(cell, `${name}_VAL`, 8), textOf(cell, `${name}_ADJ`) === 'MINUS'];
    want(`${name}_VAL`, isMinus ? (256 - steps) % 256 : steps);
    want(`${name}_ADJ`, isMinus ? 'MINUS' : 'PLUS');
  }
  for (const port of ['WRLOADN', 'RDLOADN', 'PAUSE'])
    want(`${port}_USED`, isOpen(site, cell, port) ? 'NO' : 'YES');
  for (const port of namesIn('DYNDELAY#8')) site.reads(port, site.subject.wanted(cell, port));
  want('READ_USED', isOpen(site, cell, 'READ0') && isOpen(site, cell, 'READ1') ? 'NO' : 'YES');
}

const RAM: BlockRule = { site: 'ram', wire: ending('EBR'), describe: describeRam };
const FLASH_CLOCK_WIRES: Record<string, string> = {
  USRMCLKI: 'PADDO',
  USRMCLKTS: 'PADDT',
  USRMCLKO: 'PADDI',
};

const globalReset = (mode: string, inputs: string): BlockRule => ({
  site: 'globalReset',
  wire: ending('GSR'),
  inputs,
  settings: () => ({ 'GSR.GSRMODE': 'ACTIVE_LOW', 'GSR.SYNCMODE': mode }),
});

export const BLOCK_RULES: Readonly<Record<string, BlockRule>> = {
  DP16KD: RAM,
  PDPW16KD: RAM,
  MULT18X18D: {
    site: 'multiplier',
    wire: ending('MULT18'),
    offset: (site) => Number(site.at(-1)) - 4,
    outputs: 'P#36',
    settings: (cell) => ({
      '@.MODE': 'MULT18X18D',
      '@.GSR': textOf(cell, 'GSR') === 'DISABLED' ? 'DISABLED' : 'ENABLED',
      ...copied(
        cell,
        {
          ...each('CLK#4', (name) => [`${name}_DIV`, 'ENABLED']),
          SOURCEB_MODE: 'B_SHIFT',
          RESETMODE: 'SYNC',
        },
        '@.',
      ),
    }),
    describe: describeMultiplier,
  },
  EHXPLLL: {
    site: 'pll',
    wire: ending('PLL'),
    inputs: PLL_PORTS.inputs.replace('CLKFB', ''),
    outputs: PLL_PORTS.outputs,
    settings: pllSettings,
    describe: describeFeedback,
  },
  DCCA: {
    site: 'global',
    wire: (port, site) => `G_${port}_${site}`,
    outputs: 'CLKO',
    describe: describeBuffer,
  },
  USRMCLK: {
    site: 'flashClock',
    wire: (port) => `${FLASH_CLOCK_WIRES[port]}_CCLK`,
    inputs: 'USRMCLKI USRMCLKTS',
    outputs: 'USRMCLKO',
    settings: () => ({ 'CCLK.MODE': 'USRMCLK' }),
  },
  JTAGG: {
    site: 'jtag',
    wire: ending('JTAG'),
    ...JTAG_PORTS,
    settings: (cell) => copied(cell, { ER1: 'ENABLED', ER2: 'ENABLED' }, 'JTAG.'),
  },
  OSCG: {
    site: 'oscillator',
    wire: () => 'G_OSC_OSC',
    outputs: 'OSC',
    // The database's name for 128 is 127.
    settings: (cell) => ({ 'OSC.DIV': `${Math.min(valueOf(cell, 'DIV', 8, 128), 127)}`, 'OSC.MODE': 'OSCG' }),
  },
  DTR: {
    site: 'thermometer',
    wire: ending('DTR'),
    inputs: 'STARTPULSE',
    outputs: 'DTROUT#8',
    settings: () => ({ 'DTR.MODE': 'DTR' }),
  },
  GSR: globalReset('ASYNC', 'GSR'),
  SGSR: globalReset('SYNC', 'GSR CLK'),
  ECLKSYNCB: {
    site: 'edgeBuffer',
    wire: (port, site) => `${port}_${site.replace(/_BK\d/, '')}`,
    inputs: 'ECLKI STOP',
    outputs: 'ECLKO',
    describe(site, cell) {
      if (!isOpen(site, cell, 'STOP')) site.settings.want(`${site.record.name}.MODE`, 'ECLKSYNCB');
    },
  },
  ECLKBRIDGECS: {
    site: 'edgeBridge',
    wire: (port, site) => `${port}_${site}`,
    inputs: 'SEL',
    outputs: 'ECSOUT',
    describe: describeBridge,
  },
  CLKDIVF: {
    site: 'clockDivider',
    wire: (port, site) => `${port}_${site}`,
    inputs: 'CLKI RST ALIGNWD',
    outputs: 'CDIVX',
    describe: describeDivider,
  },
  DDRDLLA: {
    site: 'dll',
    wire: ending('DDRDLL'),
    ...DLL_PORTS,
    settings: (cell) => ({
      'DDRDLL.MODE': 'DDRDLLA',
      ...copied(cell, { GSR: 'DISABLED', FORCE_MAX_DELAY: 'NO' }, 'DDRDLL.'),
    }),
  },
  DQSBUFM: {
    site: 'dqsBuffer',
    wire: ending('DQS'),
    inputs: DQS_PORTS.inputs.replace('DYNDELAY#8', ''),
    outputs: DQS_PORTS.outputs,
    settings: (cell) => ({ 'DQS.MODE': 'DQSBUFM', ...copied(cell, { GSR: 'DISABLED' }, 'DQS.') }),
    describe: describeDqs,
  },
};

/** Claims a block's outputs and wants its settings. */
export function claimBlock(subject: Subject, cell: Cell, id: SiteId): PinCheck {
  const rule = BLOCK_RULES[cell.type] ?? reject(`the checker has no rule for ${cell.type}`);
  const record = subject.chip.recordOf(id);
  insist(record?.type === SITE_TYPES[SITE[rule.site]].key, cell.name, 'kind of site');
  const x = record.x + (rule.offset?.(record.name) ?? 0);
  const site = new Site(subject, { ...record, x }, cell.name, (port) => rule.wire(port, record.name));
  for (const [name, value] of Object.entries(rule.settings?.(cell) ?? {}))
    site.settings.want(name.replace('@', record.name), value);
  for (const port of namesIn(rule.inputs ?? '')) site.reads(port, subject.wanted(cell, port, OPEN));
  for (const port of namesIn(rule.outputs ?? '')) site.drives(port, portBit(cell, port));
  rule.describe?.(site, cell);
  return site.checkPins;
}
