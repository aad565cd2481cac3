// A pad's I/O standard and electrical options, from the pin file and from attributes.
import { fail, type SourceLocation, warning } from '../../../base/diagnostic.js';
import { getOrMake } from '../../../base/maps.js';
import { nearestWord } from '../../../base/spelling.js';
import { hasWildcard, wildcardMatcher } from '../../../base/wildcards.js';
import type { PinFileOption } from '../../../constraints/constraints.js';
import { numberOf, type Properties } from '../../../netlist/netlist.js';
import { textIn } from '../../parameters.js';
import type { PortBit } from '../../port-bits.js';
import { DEFAULT_STANDARD, IO_STANDARDS, OPTION_VALUES } from '../io-standards.js';
import { SCOPE } from '../lpf.js';
import { PAD_OPTIONS } from '../primitives.js';
import type { PackContext } from './context.js';

export interface PadOptions {
  values: Record<string, string>;
  /** Where each was given. */
  sources: Record<string, SourceLocation | undefined>;
}

/** No option has a larger number, and any text of two letters reads as more. */
const MOST_NUMBER = 255;

/** An attribute's text. A number, as in `DRIVE = 8`, is its digits. */
function attributeText(attributes: Properties, key: string): string | undefined {
  const isNumber = /^[01]+$/.test(attributes[key] ?? '') && numberOf(attributes, key) <= MOST_NUMBER;
  return isNumber ? `${numberOf(attributes, key)}` : textIn(attributes, key);
}

export class PadOptionReader {
  private readonly byPort = new Map<string, PinFileOption[]>();
  /** The options for all ports, and for patterns. A port's own come after them. */
  private readonly general: { matches(port: string): boolean; option: PinFileOption }[] = [];
  private hasDroppedSlewRate = false;

  constructor(private readonly context: PackContext) {
    for (const option of context.constraints.pinOptions ?? []) {
      const { scope, name } = option;
      if (scope === SCOPE.allPorts) this.general.unshift({ matches: () => true, option });
      else if (scope === SCOPE.port && hasWildcard(name))
        this.general.push({ matches: wildcardMatcher(name), option });
      else if (scope === SCOPE.port) getOrMake(this.byPort, name, () => []).push(option);
    }
  }

  /** The pin file's options for a port replace those of its attributes, which replace those for all ports. */
  of(port: PortBit, attributes: Properties): PadOptions {
    const own = PAD_OPTIONS.flatMap((key) => {
      const value = attributeText(attributes, key)?.toUpperCase();
      return value === undefined ? [] : { key, value, source: port.source };
    });
    const general = this.general.filter(({ matches }) => matches(port.name)).map(({ option }) => option);
    const listed = this.byPort.get(port.name) ?? this.byPort.get(`${port.name}[0]`) ?? [];
    const options: PadOptions = { values: { IO_TYPE: DEFAULT_STANDARD }, sources: {} };
    for (const { key, value, source } of [...general, ...own, ...listed])
      [options.values[key], options.sources[key]] = [value, source];
    this.check(port.name, options);
    return options;
  }

  private check(port: string, { values, sources }: PadOptions): void {
    for (const [key, value] of Object.entries(values)) {
      const known = key === 'IO_TYPE' ? [...IO_STANDARDS.keys()] : OPTION_VALUES[key];
      if (known.includes(value)) continue;
      const nearest = key === 'IO_TYPE' ? nearestWord(value.slice(0, 40), known) : undefined;
      const hint = nearest ? `Did you mean ${nearest}?` : `It takes ${known.join(', ')}.`;
      fail('bad-constraint', `Port ${port} cannot have ${key}=${value.slice(0, 40)}.`, {
        ...sources[key],
        hint,
      });
    }
    const drop = (key: string, why: string): void => {
      this.context.warnings.push(
        warning('ignored', `${key} of port ${port} is ignored: ${why}.`, sources[key]),
      );
      delete values[key];
    };
    const { voltage, isReferenced } = IO_STANDARDS.get(values.IO_TYPE)!;
    if (isReferenced && values.SLEWRATE) {
      // A memory's pin file gives this to every pin, so one warning stands for all.
      if (values.SLEWRATE === 'FAST' && !this.hasDroppedSlewRate) {
        this.hasDroppedSlewRate = true;
        drop('SLEWRATE', 'as in nextpnr, no SSTL or HSUL port takes it');
      }
      delete values.SLEWRATE;
    }
    if (values.DRIVE && !/^LVCMOS33D?$/.test(values.IO_TYPE))
      drop('DRIVE', 'its bits are known only for LVCMOS33');
    if (values.TERMINATION && values.TERMINATION !== 'OFF' && !['1.35', '1.5', '1.8'].includes(voltage))
      fail(
        'bad-constraint',
        `Port ${port} cannot have a TERMINATION: ${values.IO_TYPE} has none.`,
        sources.TERMINATION,
      );
  }
}
