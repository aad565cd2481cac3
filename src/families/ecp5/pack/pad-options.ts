// A pad's I/O standard and electrical options, from the pin file and from attributes.
import { fail, type SourceLocation, warning } from '../../../base/diagnostic.js';
import { getOrMake } from '../../../base/maps.js';
import { nearestWord } from '../../../base/spelling.js';
import { hasWildcard, wildcardMatcher } from '../../../base/wildcards.js';
import type { PinFileOption } from '../../../constraints/constraints.js';
import { PortNames } from '../../../constraints/port-names.js';
import { numberOf, type Properties } from '../../../netlist/netlist.js';
import { textIn } from '../../parameters.js';
import type { PortBit } from '../../port-bits.js';
import { DEFAULT_STANDARD, IO_STANDARDS, OPTION_VALUES } from '../io-standards.js';
import { SCOPE } from '../lpf.js';
import { PAD_OPTIONS, PAIR_CELL } from '../primitives.js';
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
  private readonly common: PinFileOption[] = [];
  private readonly patterns: { matches(port: string): boolean; option: PinFileOption }[] = [];
  private hasDroppedSlewRate = false;

  constructor(private readonly context: PackContext) {
    for (const option of context.constraints.pinOptions ?? []) {
      const { scope, name } = option;
      if (scope === SCOPE.allPorts) this.common.push(option);
      else if (scope === SCOPE.port && hasWildcard(name))
        this.patterns.push({ matches: wildcardMatcher(name), option });
      else if (scope === SCOPE.port) getOrMake(this.byPort, name, () => []).push(option);
    }
    this.warnOfWrongCase();
  }

  /** One warning for each name on a line, however many options the line has. */
  private warnOfWrongCase(): void {
    const { netlist, constraints, warnings } = this.context;
    const known = new PortNames(netlist);
    const seen = new Set<string>();
    for (const { scope, name, source, nameSource = source } of constraints.pinOptions ?? []) {
      if (scope !== SCOPE.port || !known.isInWrongCase(name)) continue;
      const key = `${nameSource.file}:${nameSource.line} ${name}`;
      if (!seen.has(key)) warnings.push(known.warningOf('port', name, nameSource));
      seen.add(key);
    }
  }

  /**
   * From the weakest to the strongest: the lack of a pull, which IB and the like imply; the lines for all ports; other attributes; and
   * the lines for a pattern, for the port's bus and for the port.
   */
  of(port: PortBit, attributes: Properties): PadOptions {
    const own = PAD_OPTIONS.flatMap((key) => {
      const value = attributeText(attributes, key)?.toUpperCase();
      return value === undefined ? [] : { key, value, source: port.source };
    });
    const matching = this.patterns.filter(({ matches }) => matches(port.name)).map(({ option }) => option);
    const bus = port.name.replace(/\[-?\d+\]$/, '');
    const names = bus === port.name ? [`${bus}[0]`, bus] : [bus, port.name];
    const listed = names.flatMap((name) => this.byPort.get(name) ?? []);
    const options: PadOptions = { values: { IO_TYPE: DEFAULT_STANDARD }, sources: {} };
    const implied = own.filter(({ key, value }) => key === 'PULLMODE' && value === 'NONE');
    const stated = own.filter((option) => !implied.includes(option));
    for (const { key, value, source } of [...implied, ...this.common, ...stated, ...matching, ...listed])
      [options.values[key], options.sources[key]] = [value, source];
    this.check(port.name, options);
    if (attributes[PAIR_CELL] && !IO_STANDARDS.get(options.values.IO_TYPE)!.isPair)
      fail(
        'bad-pin',
        `Port ${port.name} has an ${attributes[PAIR_CELL]}, but ${options.values.IO_TYPE} is not a differential standard.`,
        {
          ...(options.sources.IO_TYPE ?? port.source),
          hint: 'Give it an IO_TYPE such as LVDS or LVCMOS33D.',
        },
      );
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
