// Reads and writes pin constraint files.
import {
  DesignError,
  type Diagnostic,
  error,
  fail,
  isFault,
  type SourceLocation,
  warning,
} from '../../base/diagnostic.js';
import type { Constraints, PinConstraint } from '../../constraints/constraints.js';

export const PULL_UP_RESISTORS = ['3P3K', '6P8K', '10K', '100K'];
const YES_OR_NO = new Map(Object.entries({ yes: true, 1: true, no: false, 0: false }));
const MOST_ERRORS = 10;
const SET_IO_FORM = 'Write: set_io [-nowarn] [-pullup yes|no] PORT PIN';

function readSetIo(words: string[], source: SourceLocation, warnings: Diagnostic[]): [string, PinConstraint] {
  const refuse = (message: string): never =>
    fail('bad-constraint', message, { ...source, hint: SET_IO_FORM });
  const operands: string[] = [];
  const options: { pullUp?: boolean; attributes?: PinConstraint['attributes']; isOptional: boolean } = {
    isOptional: false,
  };
  for (let index = 0; index < words.length; index++) {
    const word = words[index];
    if (!word.startsWith('-')) {
      operands.push(word);
    } else if (word === '-nowarn') {
      options.isOptional = true;
    } else if (word === '-pullup') {
      options.pullUp = YES_OR_NO.get(words[++index]?.toLowerCase()) ?? refuse('-pullup takes yes or no.');
    } else if (word === '-pullup_resistor') {
      options.attributes = { PULLUP_RESISTOR: words[++index]?.toUpperCase() ?? '' };
      if (!PULL_UP_RESISTORS.includes(options.attributes.PULLUP_RESISTOR))
        refuse(`${word} takes ${PULL_UP_RESISTORS.join(', ')}.`);
    } else if (word !== '--warn-no-port') {
      // Lattice's tools put options such as -io_std, each with a value, after the pin.
      if (operands.length < 2 && word !== '-io_std') refuse(`Unknown option ${word}.`);
      if (!words[index + 1]?.startsWith('-')) index++;
      warnings.push(warning('bad-constraint', `Option ${word} is ignored.`, source));
    }
  }
  if (operands.length !== 2)
    refuse(`set_io takes a port and a pin, but has ${operands.join(' ') || 'neither'}.`);
  return [operands[0], { ...options, pin: operands[1], source }];
}

export function readPcf(
  text: string,
  file: string,
  before?: Constraints,
): { constraints: Constraints; warnings: Diagnostic[] } {
  const pins = new Map(before?.pins);
  const frequencies = new Map(before?.frequencies);
  const warnings: Diagnostic[] = [];
  const errors: Diagnostic[] = [];

  const lineOf = (earlier: SourceLocation): string =>
    `line ${earlier.line}${earlier.file === file ? '' : ` of ${earlier.file}`}`;

  /** Within one file the later line holds, as in nextpnr. Between files there is no such order. */
  function contradict(fact: string, earlier: SourceLocation, source: SourceLocation): void {
    const message = `${fact}, from ${lineOf(earlier)}.`;
    if (earlier.file !== file) fail('bad-constraint', message, source);
    warnings.push(warning('bad-constraint', `${message} This line replaces it.`, source));
  }

  function readLine([command, ...words]: string[], source: SourceLocation): void {
    if (command === 'set_io') {
      const [port, constraint] = readSetIo(words, source, warnings);
      const earlier = pins.get(port);
      if (earlier && earlier.pin.toUpperCase() !== constraint.pin.toUpperCase()) {
        fail(
          'bad-pin',
          `Port ${port} already has pin ${earlier.pin}, from ${lineOf(earlier.source)}.`,
          source,
        );
      }
      const options = [constraint, earlier].map((each) => [each?.pullUp, each?.attributes?.PULLUP_RESISTOR]);
      if (options[0].some((own, at) => own !== undefined && own !== (options[1][at] ?? own)))
        contradict(`Port ${port} already has another pull-up`, earlier!.source, source);
      pins.set(port, { ...earlier, ...constraint });
    } else if (command === 'set_frequency') {
      const mhz = Number(words[1]);
      if (words.length !== 2 || !(mhz > 0 && mhz < Infinity)) {
        fail('bad-constraint', 'set_frequency takes a net and a number of MHz.', source);
      }
      const earlier = frequencies.get(words[0]);
      if (earlier && earlier.mhz !== mhz)
        contradict(`${words[0]} already has ${earlier.mhz} MHz`, earlier.source, source);
      frequencies.set(words[0], { mhz, source });
    } else {
      const hint = 'A pin file holds set_io and set_frequency lines.';
      errors.push(error('bad-constraint', `Unknown command ${command.slice(0, 40)}.`, { ...source, hint }));
    }
  }

  for (const [index, line] of text.split('\n').entries()) {
    const words = line.split('#', 1)[0].match(/\S+/g);
    try {
      if (words) readLine(words, { file, line: index + 1 });
    } catch (thrown) {
      if (!isFault(thrown, 'bad-constraint', 'bad-pin')) throw thrown;
      errors.push(...thrown.diagnostics);
    }
    if (errors.length >= MOST_ERRORS) break;
  }
  if (errors.length > 0) throw new DesignError(errors);
  return { constraints: { pinFile: before?.pinFile ?? file, pins, frequencies }, warnings };
}

export function writePcf(pins: ReadonlyMap<string, string>, given: Constraints['pins']): string {
  const line = ([port, pin]: [string, string]): string => {
    const { pullUp, attributes } = given.get(port) ?? {};
    const pullUpResistor = attributes?.PULLUP_RESISTOR;
    const resistor = pullUpResistor ? `-pullup_resistor ${pullUpResistor} ` : '';
    return `set_io ${pullUp === undefined ? '' : `-pullup ${pullUp ? 'yes' : 'no'} `}${resistor}${port} ${pin}\n`;
  };
  return [...pins].map(line).join('');
}
