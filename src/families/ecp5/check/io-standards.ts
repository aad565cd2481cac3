// The electrical settings that the pads and their banks need.
import type { SiteId } from '../../../base/ids.js';
import { getOrMake } from '../../../base/maps.js';
import { hasWildcard, wildcardMatcher } from '../../../base/wildcards.js';
import { reject } from '../../../check/reject.js';
import type { PinFileOption } from '../../../constraints/constraints.js';
import { numberOf, type Properties } from '../../../netlist/netlist.js';
import { textIn } from '../../parameters.js';
import { DEFAULT_STANDARD, IO_STANDARDS, voltageName } from '../io-standards.js';
import { SCOPE } from '../lpf.js';
import { PAD_OPTIONS } from '../primitives.js';
import { SITE } from '../site-types.js';
import { SiteSettings } from './settings.js';
import type { Subject } from './subject.js';

export interface PlacedPad {
  name: string;
  direction: string;
  attributes: Properties;
}

type Options = Record<string, string | undefined>;

/** The bank of the configuration pins. */
const CONFIGURATION_BANK = 8;
/** No option has a larger number. */
const MOST_NUMBER = 255;

/** Gives a pad's options: those for all ports, its attributes, those for a pattern, for its bus, and its own. The last wins. */
function optionReader(all: readonly PinFileOption[]): (pad: PlacedPad) => Options {
  const byPort = new Map<string, PinFileOption[]>();
  const ofPorts = all.filter(({ scope }) => scope === SCOPE.port);
  for (const option of ofPorts) getOrMake(byPort, option.name, () => []).push(option);
  const common = all.filter(({ scope }) => scope === SCOPE.allPorts);
  const patterns = ofPorts
    .filter(({ name }) => hasWildcard(name))
    .map((option) => ({ option, matches: wildcardMatcher(option.name) }));
  return ({ name, attributes }) => {
    const options: Options = { IO_TYPE: DEFAULT_STANDARD };
    const matching = patterns.filter(({ matches }) => matches(name)).map(({ option }) => option);
    for (const { key, value } of common) options[key] = value;
    for (const key of PAD_OPTIONS.filter((each) => each in attributes)) {
      // Every IB, OB and BB has this attribute, so it gives way.
      if (key === 'PULLMODE' && options[key] && textIn(attributes, key)!.toUpperCase() === 'NONE') continue;
      const isNumber = /^[01]+$/.test(attributes[key]) && numberOf(attributes, key) <= MOST_NUMBER;
      options[key] = isNumber ? `${numberOf(attributes, key)}` : textIn(attributes, key)!.toUpperCase();
    }
    const other = /^(.*)\[-?\d+\]$/.exec(name)?.[1] ?? `${name}[0]`;
    for (const { key, value } of [...matching, ...(byPort.get(other) ?? []), ...(byPort.get(name) ?? [])])
      options[key] = value;
    return options;
  };
}

/** An option overwrites bits of the pad's type, even at its default. A pad that lacks an option goes without. */
function wantPad(
  subject: Subject,
  site: SiteId,
  { name: port, direction }: PlacedPad,
  options: Options,
): void {
  const { chip } = subject;
  const { name, tiles, y } = chip.recordOf(site);
  const { isPair, isReferenced, voltage } = IO_STANDARDS.get(options.IO_TYPE!)!;
  const settingsIn = (own: number[]): SiteSettings => new SiteSettings(subject.settings, own, `port ${port}`);
  const second = isPair ? chip.recordOf(site + 1) : undefined;
  const isTopPair = isPair && y === 0;
  settingsIn([...tiles, ...(isTopPair ? second!.tiles : [])]).want(
    `${name}.BASE_TYPE`,
    `${direction}_${options.IO_TYPE}`,
  );
  const isPlain = !isPair && !isReferenced;
  const both = {
    DRIVE: /^LVCMOS33D?$/.test(options.IO_TYPE!) ? options.DRIVE : undefined,
    OPENDRAIN: options.OPENDRAIN,
  };
  const own: Options = {
    HYSTERESIS: isPlain && direction !== 'OUTPUT' ? (options.HYSTERESIS ?? 'ON') : 'OFF',
    SLEWRATE: (!isReferenced && options.SLEWRATE) || 'SLOW',
    PULLMODE: options.PULLMODE ?? (isPlain || isTopPair ? 'DOWN' : 'NONE'),
    DIFFRESISTOR: options.DIFFRESISTOR,
    CLAMP: options.CLAMP,
    DRIVE: both.DRIVE,
    [`TERMINATION_${voltageName(voltage)}`]: options.TERMINATION,
    OPENDRAIN: both.OPENDRAIN,
  };
  function wantAll(pad: string, tile: number, values: Options): void {
    const settings = settingsIn([tile]);
    for (const [key, value] of Object.entries(values))
      if (value) settings.wantIfKnown(`${pad}.${key}`, value);
  }
  wantAll(name, tiles[0], own);
  if (second) wantAll(second.name, second.tiles[0], { PULLMODE: isTopPair ? 'DOWN' : 'NONE', ...both });
  // An emulated pair's type has the bit of its second pad's pull, which nextpnr leaves at its default.
  if (options.IO_TYPE!.endsWith('E') && /[AC]$/.test(name))
    wantAll(chip.recordOf(site + 1).name, chip.recordOf(site + 1).tiles[0], { PULLMODE: 'DOWN' });
}

/** A bank's pad for its reference voltage is set up as nextpnr does it. */
function wantReference(
  { chip, settings }: Subject,
  bank: number,
  pads: ReadonlyMap<SiteId, PlacedPad>,
): void {
  const site = chip.sitesOfType(SITE.pad).find((each) => chip.padOf(each).function === `VREF1_${bank}`);
  if (site === undefined || pads.has(site)) reject(`bank ${bank} has no pad for its reference voltage`);
  const { name, tiles } = chip.recordOf(site);
  const own = new SiteSettings(settings, [tiles[0]], `the reference of bank ${bank}`);
  own.want(`${name}.BASE_TYPE`, 'OUTPUT_SSTL18_I');
  own.want(`${name}.PULLMODE`, 'NONE');
}

export function wantStandards(subject: Subject, pads: ReadonlyMap<SiteId, PlacedPad>): void {
  const { chip, constraints } = subject;
  const { pinOptions = [] } = constraints;
  const banks = new Map<number, Options>();
  function need(bank: number, key: string, value: string): void {
    if ((getOrMake(banks, bank, (): Options => ({}))[key] ??= value) !== value)
      reject(`bank ${bank} has two supplies`);
  }
  for (const { scope, name, key, value } of pinOptions) {
    if (scope === SCOPE.bank) need(Number(name), 'VCCIO', value);
    if (key === 'CONFIG_IOVOLTAGE') need(CONFIGURATION_BANK, 'VCCIO', value);
  }
  const optionsOf = optionReader(pinOptions);
  for (const [site, pad] of [...pads].sort(([a], [b]) => a - b)) {
    const options = optionsOf(pad);
    wantPad(subject, site, pad, options);
    const { bank } = chip.padOf(site);
    const { isPair, isReferenced, voltage } = IO_STANDARDS.get(options.IO_TYPE!)!;
    const [reads, isLvds] = [pad.direction !== 'OUTPUT', options.IO_TYPE === 'LVDS'];
    if (pad.direction !== 'INPUT' || isReferenced) need(bank, 'VCCIO', voltage);
    if (isLvds || (reads && (isPair || isReferenced))) need(bank, 'DIFF_REF', 'ON');
    if (isLvds) need(bank, 'LVDSO', 'ON');
    if (reads && isReferenced) need(bank, 'VREF', 'ON');
  }
  for (const [bank, { VCCIO, ...features }] of banks) {
    if (features.VREF) wantReference(subject, bank, pads);
    const tiles = subject.settings.tilesOfType(`BANKREF${bank}`);
    const settings = new SiteSettings(subject.settings, tiles, `bank ${bank}`);
    // The database has no 1.35 V.
    if (VCCIO && tiles.length > 0) settings.want('BANK.VCCIO', voltageName(VCCIO === '1.35' ? '1.2' : VCCIO));
    for (const feature in features) settings.wantIfKnown(`BANK.${feature}`, 'ON');
  }
}
