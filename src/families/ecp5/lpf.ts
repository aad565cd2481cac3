// Reads and writes Lattice preference files, which give the ports their pins and I/O standards.
import {
  DesignError,
  type Diagnostic,
  fail,
  isFault,
  type SourceLocation,
  warning,
} from '../../base/diagnostic.js';
import { nearestWord } from '../../base/spelling.js';
import type { Constraints, PinConstraint, PinFileOption } from '../../constraints/constraints.js';
import { PAD_OPTIONS } from './primitives.js';
import { checkSystemOption, SYSTEM_KEYS } from './system-options.js';

/** The scopes of an LPF's options. */
export const SCOPE = { port: 'port', allPorts: 'all ports', bank: 'bank', system: 'system' };

interface Statement {
  words: string[];
  source: SourceLocation;
}

const MOST_ERRORS = 10;
const UNITS: Readonly<Record<string, number>> = { MHZ: 1, KHZ: 1e-3, HZ: 1e-6 };
const VOLTAGES = ['1.2', '1.35', '1.5', '1.8', '2.5', '3.3'];
/** Nearly every board's file has these. Refit times no path from an unconstrained pad, and does time resets. */
const USUAL_BLOCKS = /^(ASYNC|RESET|JTAG)PATHS$/;
const VERBS = /^(LOCATE|IOBUF|FREQUENCY|SYSCONFIG|BANK|DEFINE|BLOCK)$/i;
/** The advice for another form of a statement that Refit obeys. */
const OBEYED_FORMS = new Map([
  [
    'FREQUENCY',
    'FREQUENCY needs a PORT or a NET, as in FREQUENCY PORT "clk" 25 MHZ; --freq is for all clocks.',
  ],
  ['LOCATE', 'LOCATE is read only for a port, as in LOCATE COMP "port" SITE "G2";'],
  ['BANK', 'BANK is read only with VCCIO, as in BANK 3 VCCIO 1.8 V;'],
]);
/** A name or a value follows each of these, and may be any word. */
const BEFORE_NAME = /^(COMP|PORT|NET|GROUP|=)$/i;

/** `=` is a word of its own. A comment may start anywhere outside quotes. */
function* statementsIn(text: string, file: string): Generator<Statement> {
  let statement: Statement | undefined;
  let line = 1;
  const plain = text.replace(/\r\n?/g, '\n').replace(/[“”„]/g, '"');
  for (const [token] of plain.matchAll(/\n|(?:#|\/\/).*|"[^"\n]*"?|[;=]|(?:[^\s";=#/]|\/(?!\/))+/g)) {
    if (token === '\n') line++;
    else if (token === ';') {
      if (statement) yield statement;
      statement = undefined;
    } else if (!/^(#|\/\/)/.test(token)) {
      // Stray text with no semicolon, such as a comment with one slash, must not take the next line's statement along.
      if (
        statement &&
        line > statement.source.line &&
        VERBS.test(token) &&
        !/^[a-z]/i.test(statement.words[0])
      ) {
        yield statement;
        statement = undefined;
      }
      (statement ??= { words: [], source: { file, line } }).words.push(token);
    }
  }
  if (statement) yield statement;
}

const unquoted = (word: string): string => word.replace(/^"|"$/g, '');

class LpfReader {
  readonly pins: Map<string, PinConstraint>;
  readonly frequencies: Map<string, { mhz: number; source: SourceLocation; isOptional?: boolean }>;
  readonly options: PinFileOption[] = [];
  readonly warnings: Diagnostic[] = [];
  /** The last option for each scope, name and key. */
  private readonly latest = new Map<string, PinFileOption>();
  private readonly groups = new Map<string, { names: string[]; nameSource?: SourceLocation }>();

  constructor(before?: Constraints) {
    this.pins = new Map(before?.pins);
    this.frequencies = new Map(before?.frequencies);
    for (const option of before?.pinOptions ?? []) this.add(option);
  }

  read({ words: given, source }: Statement): void {
    const unclosed = given.find((word) => word[0] === '"' && (word.length === 1 || !word.endsWith('"')));
    if (unclosed) fail('bad-constraint', `The quote before ${unclosed.slice(1, 40)} is not closed.`, source);
    const runOn = given.findIndex(
      (word, at) => at > 0 && VERBS.test(word) && !BEFORE_NAME.test(given[at - 1]),
    );
    if (runOn > 0)
      fail('bad-constraint', `This statement lacks its semicolon, before ${given[runOn]}.`, source);
    const words = given.map(unquoted);
    const [verb, noun = ''] = words.slice(0, 2).map((word) => word.toUpperCase());
    if (verb === 'LOCATE' && noun === 'COMP') this.locate(words.slice(2), source);
    else if (verb === 'IOBUF') this.ioBuffer(noun, words.slice(2), source);
    else if (verb === 'FREQUENCY' && /^(PORT|NET)$/.test(noun)) this.frequency(noun, words.slice(2), source);
    else if (verb === 'SYSCONFIG') this.system(words.slice(1), source);
    else if (verb === 'BANK' && words[2]?.toUpperCase() === 'VCCIO') this.bank(words.slice(1), source);
    else if (verb === 'DEFINE' && /^PORT GROUP$/i.test(words.slice(1, 3).join(' ')))
      this.groups.set(words[3], { names: words.slice(4), nameSource: source });
    else if (verb !== 'BLOCK' || !USUAL_BLOCKS.test(noun) || words.length > 2) {
      const hint =
        OBEYED_FORMS.get(verb) ??
        'Refit obeys LOCATE COMP, IOBUF, FREQUENCY, SYSCONFIG and BANK. Other timing constraints go in an SDC file.';
      const shown = words.slice(0, 2).join(' ').slice(0, 60);
      this.warnings.push(warning('bad-constraint', `${shown} is ignored.`, { ...source, hint }));
    }
  }

  private locate([port, keyword, pin, ...rest]: string[], source: SourceLocation): void {
    if (keyword?.toUpperCase() !== 'SITE' || !pin || rest.length > 0)
      fail('bad-constraint', 'LOCATE takes a port and a pin.', {
        ...source,
        hint: 'Write: LOCATE COMP "port" SITE "G2";',
      });
    const earlier = this.pins.get(port);
    if (earlier && earlier.pin.toUpperCase() !== pin.toUpperCase())
      this.replace(`Port ${port} already has pin ${earlier.pin}`, earlier.source, source);
    this.pins.set(port, { pin, isOptional: true, source });
  }

  private ioBuffer(noun: string, words: string[], source: SourceLocation): void {
    const refuse = (message: string): never =>
      fail('bad-constraint', message, { ...source, hint: 'Write: IOBUF PORT "port" IO_TYPE=LVCMOS33;' });
    if (!/^(PORT|GROUP|ALLPORTS)$/.test(noun)) refuse('IOBUF takes PORT, GROUP or ALLPORTS.');
    const name = noun === 'ALLPORTS' ? '' : (words.shift() ?? refuse(`IOBUF ${noun} takes a name.`));
    const { names, nameSource } =
      noun === 'GROUP'
        ? (this.groups.get(name) ?? refuse(`No DEFINE PORT GROUP before this line defines ${name}.`))
        : { names: [name] };
    for (const [key, value] of this.pairsIn(words, PAD_OPTIONS, source))
      for (const each of names)
        this.set({
          scope: noun === 'ALLPORTS' ? SCOPE.allPorts : SCOPE.port,
          name: each,
          key,
          value,
          source,
          nameSource,
        });
  }

  private frequency(noun: string, [name, ...rest]: string[], source: SourceLocation): void {
    const [, number, unit, more] =
      /^([\d.]+(?:e[-+]?\d+)?) ?([mk]?hz)(?: (.*))?$/i.exec(rest.join(' ')) ?? [];
    const mhz = Number(number) * UNITS[unit?.toUpperCase()];
    if (!(mhz > 0 && mhz < Infinity))
      fail('bad-constraint', 'FREQUENCY takes a name and a frequency.', {
        ...source,
        hint: 'Write: FREQUENCY PORT "clk" 25 MHZ;',
      });
    if (more) this.warnings.push(warning('bad-constraint', `${more.slice(0, 60)} is ignored.`, source));
    const earlier = this.frequencies.get(name);
    if (earlier && earlier.mhz !== mhz)
      this.replace(`${name} already has ${earlier.mhz} MHz`, earlier.source, source);
    this.frequencies.set(name, { mhz, source, isOptional: noun === 'PORT' });
  }

  private system(words: string[], source: SourceLocation): void {
    for (const [key, value] of this.pairsIn(words, SYSTEM_KEYS, source)) {
      const option = { scope: SCOPE.system, name: '', key, value, source };
      this.warnings.push(...checkSystemOption(option));
      this.set(option);
    }
  }

  private bank([name, , ...rest]: string[], source: SourceLocation): void {
    const value = `${Number(rest.join('').replace(/V$/i, ''))}`;
    if (!/^[0-8]$/.test(name) || !VOLTAGES.includes(value))
      fail('bad-constraint', `BANK takes a number, and a VCCIO of ${VOLTAGES.join(', ')} V.`, source);
    this.add({ scope: SCOPE.bank, name, key: 'VCCIO', value, source });
  }

  private pairsIn(words: string[], known: readonly string[], source: SourceLocation): [string, string][] {
    const pairs: [string, string][] = [];
    for (let at = 0; at < words.length; at += 3) {
      const [key, sign, value] = words.slice(at, at + 3).map((word) => word.toUpperCase());
      if (sign !== '=' || value === undefined || value === '=')
        fail('bad-constraint', `${key.slice(0, 40)} needs a value, as in KEY=VALUE.`, source);
      if (known.includes(key)) pairs.push([key, value]);
      else {
        const nearest = nearestWord(key.slice(0, 40), known);
        const hint = nearest ? `Did you mean ${nearest}?` : `The keys are ${known.join(', ')}.`;
        this.warnings.push(warning('bad-constraint', `${key.slice(0, 40)} is ignored.`, { ...source, hint }));
      }
    }
    return pairs;
  }

  /** Returns the option that this one comes after, if there is one for the same thing. */
  private add(option: PinFileOption): PinFileOption | undefined {
    const id = `${option.scope} ${option.key} ${option.name}`;
    const earlier = this.latest.get(id);
    this.latest.set(id, option);
    this.options.push(option);
    return earlier;
  }

  /** Adds an option, and warns if it changes an earlier value. Two supplies for a bank are an error when packing. */
  private set(option: PinFileOption): void {
    const { scope, name, key, value, source } = option;
    const earlier = this.add(option);
    if (!earlier || earlier.value === value || key === 'CONFIG_IOVOLTAGE') return;
    const owner = scope === SCOPE.port ? `Port ${name}` : scope === SCOPE.system ? 'SYSCONFIG' : 'ALLPORTS';
    this.replace(`${owner} already has ${key}=${earlier.value.slice(0, 40)}`, earlier.source, source);
  }

  /** The later line holds, as in nextpnr. */
  private replace(fact: string, earlier: SourceLocation, source: SourceLocation): void {
    const line = `line ${earlier.line}${earlier.file === source.file ? '' : ` of ${earlier.file}`}`;
    this.warnings.push(warning('bad-constraint', `${fact}, from ${line}. This line replaces it.`, source));
  }
}

export function readLpf(
  text: string,
  file: string,
  before?: Constraints,
): { constraints: Constraints; warnings: Diagnostic[] } {
  const reader = new LpfReader(before);
  const errors: Diagnostic[] = [];
  for (const statement of statementsIn(text, file)) {
    try {
      reader.read(statement);
    } catch (thrown) {
      if (!isFault(thrown, 'bad-constraint')) throw thrown;
      if (errors.push(...thrown.diagnostics) >= MOST_ERRORS) break;
    }
  }
  if (errors.length > 0) throw new DesignError(errors);
  const { pins, frequencies, options: pinOptions, warnings } = reader;
  return { constraints: { pinFile: before?.pinFile ?? file, pins, frequencies, pinOptions }, warnings };
}

export interface PlacedPort {
  port: string;
  pin: string;
  options: Readonly<Record<string, string>>;
}

export function writeLpf(ports: readonly PlacedPort[], given: readonly PinFileOption[] = []): string {
  const pairs = (entries: [string, string][]): string =>
    entries.map(([key, value]) => `${key}=${value}`).join(' ');
  const lines = ports.flatMap(({ port, pin, options }) => [
    `LOCATE COMP "${port}" SITE "${pin}";`,
    `IOBUF PORT "${port}" ${pairs(Object.entries(options))};`,
  ]);
  for (const { scope, name, key, value } of given) {
    if (scope === SCOPE.system) lines.push(`SYSCONFIG ${key}=${value};`);
    if (scope === SCOPE.bank) lines.push(`BANK ${name} VCCIO ${value} V;`);
  }
  return lines.map((line) => `${line}\n`).join('');
}
