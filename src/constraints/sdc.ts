// Reads an SDC file against a design. docs/timing.md lists the commands.
import { type Diagnostic, listSome, type SourceLocation, warning } from '../base/diagnostic.js';
import { checkLimit } from '../base/limits.js';
import { getOrMake } from '../base/maps.js';
import { clockCommands } from './sdc-clocks.js';
import { Options } from './sdc-options.js';
import { Queries } from './sdc-queries.js';
import { parseScript } from './tcl-syntax.js';
import { type Call, type Commands, Interpreter, textOf } from './tcl.js';
import {
  type DesignObject,
  noTimingConstraints,
  type ObjectKind,
  type PathEnd,
  type PathException,
  type PortDelay,
  type SdcDesign,
  type TimingConstraints,
} from './timing.js';

export interface SdcFile {
  readonly file: string;
  readonly text: string;
}

const ENDS = 'from= rise_from= fall_from= to= rise_to= fall_to=';
const PATH = `${ENDS} through=`;
const PATH_ENDS: ObjectKind[] = ['clock', 'port', 'cell', 'pin', 'net'];
/** Commands that ask for what Refit does anyway, or that say nothing of timing. */
const IMPLIED = ['set_propagated_clock', 'derive_pll_clocks', 'derive_clocks', 'current_design', 'puts'];

const namesOf = (objects: readonly DesignObject[]): string[] => objects.map(({ name }) => name);

const warnOfEmptyList = ({ name, warn }: Call): void =>
  warn(`${name} is ignored, since one of its lists is empty.`);

/** What is amiss with one line's port delays: ports of the other direction, and those whose earlier line it replaces. */
interface DelayMistakes {
  readonly call: Call;
  readonly direction: 'input' | 'output';
  readonly wrong: Set<string>;
  readonly replaced: Map<string, number>;
}

class SdcReader {
  readonly constraints = noTimingConstraints();
  private readonly queries: Queries;
  private readonly mistakes = new Map<string, DelayMistakes>();
  private exceptionCount = 0;

  constructor(private readonly design: SdcDesign) {
    this.queries = new Queries(design, this.constraints.clocks);
  }

  commands(): Commands {
    return {
      ...Object.fromEntries(IMPLIED.map((name) => [name, () => undefined])),
      ...this.queries.commands(),
      ...clockCommands(this.constraints.clocks, this.queries),
      set_units: (call) => this.units(call),
      set_clock_groups: (call) => this.clockGroups(call),
      set_clock_uncertainty: (call) => this.uncertainty(call),
      set_input_delay: (call) => this.portDelay(call, 'input'),
      set_output_delay: (call) => this.portDelay(call, 'output'),
      set_false_path: (call) => this.falsePath(call),
      set_multicycle_path: (call) => this.multicycle(call),
      set_max_delay: (call) => this.pathDelay(call, true),
      set_min_delay: (call) => this.pathDelay(call, false),
    };
  }

  private units(call: Call): void {
    const options = 'time= capacitance= resistance= voltage= current= power= distance=';
    const time = new Options(call, { options, count: [0, 0] }).value('time') ?? 'ns';
    if (!/^(1(\.0*)?)?ns$/.test(textOf(time))) call.refuse('Times must be in nanoseconds.');
  }

  private clockGroups(call: Call): void {
    const options = 'name= group= asynchronous logically_exclusive physically_exclusive exclusive';
    const given = new Options(call, { options, count: [0, 0] });
    const kind = given.oneOf('asynchronous', 'logically_exclusive', 'physically_exclusive', 'exclusive');
    if (!kind)
      call.refuse('set_clock_groups needs -asynchronous, -logically_exclusive or -physically_exclusive.');
    if (!given.has('group')) call.refuse('set_clock_groups needs a -group.');
    const groups = given.given.flatMap(({ name, value }) =>
      name === 'group' ? [namesOf(this.queries.objects(call, value, ['clock']))] : [],
    );
    this.count(call);
    this.constraints.clockGroups.push({ groups, isExclusive: kind !== 'asynchronous', source: call.source });
  }

  private uncertainty(call: Call): void {
    const given = new Options(call, { options: `${ENDS} setup hold`, count: [1, 2] });
    const [from, to] = [this.end(given, 'from', ['clock']), this.end(given, 'to', ['clock'])];
    const [amount, clocks] = given.arguments;
    if (clocks === undefined ? !from || !to : from || to)
      call.refuse('set_clock_uncertainty takes either clocks, or -from and -to.');
    const [setup, hold] = given.either('setup', 'hold');
    const value = given.number(amount, 'The uncertainty');
    const capture = to ?? { objects: this.queries.objects(call, clocks, ['clock']) };
    if (from?.objects.length === 0 || capture.objects.length === 0) return warnOfEmptyList(call);
    this.count(call);
    this.constraints.uncertainties.push({ value, setup, hold, source: call.source, from, to: capture });
  }

  private portDelay(call: Call, direction: 'input' | 'output'): void {
    const ignored = 'source_latency_included network_latency_included level_sensitive';
    const given = new Options(call, {
      options: 'clock= clock_fall min max rise fall add_delay',
      ignored,
      count: [2, 2],
    });
    const value = given.number(given.arguments[0], 'The delay');
    const [clock, other] = namesOf(
      this.queries.objects(
        call,
        given.value('clock') ??
          call.skip('The delay has no -clock.', 'For a path with no clock, use set_max_delay.'),
        ['clock'],
      ),
    );
    if (other !== undefined && other !== clock) call.refuse('-clock takes one clock.');
    const ports = this.queries.objects(call, given.arguments[1], ['port']);
    const allowed = new Set(namesOf(this.design.ports(direction)));
    call.spend(allowed.size);
    if (clock === undefined || ports.length === 0) return warnOfEmptyList(call);
    const [isMin, isMax] = given.either('min', 'max');
    const isFalling = given.has('clock_fall');
    // Rising and falling data are timed as one, so a delay for either is added to the other's, and the worse counts.
    const isAdded = given.has('add_delay') || given.has('rise') !== given.has('fall');
    const table = direction === 'input' ? this.constraints.inputDelays : this.constraints.outputDelays;
    const replaced = new Map<string, number>();
    for (const name of namesOf(ports).filter((each) => allowed.has(each))) {
      const isSameEdge = (delay: PortDelay): boolean =>
        delay.clock === clock && delay.isFalling === isFalling;
      const earlier = table.get(name) ?? [];
      const own: PortDelay = earlier.find(isSameEdge) ?? {
        clock,
        isFalling,
        sources: {},
        source: call.source,
      };
      const others = earlier.filter((delay) => delay !== own);
      if (!isAdded && others.length > 0) replaced.set(name, others[0].source.line);
      if (isMin && (!isAdded || value < (own.min ?? Infinity)))
        [own.min, own.sources.min] = [value, call.source];
      if (isMax && (!isAdded || value > (own.max ?? -Infinity)))
        [own.max, own.sources.max] = [value, call.source];
      const { min = call.source, max = call.source } = own.sources;
      if (own.source !== min && own.source !== max) own.source = min.line < max.line ? min : max;
      table.set(name, isAdded ? [...others, own] : [own]);
    }
    this.noteMistakes(
      call,
      direction,
      namesOf(ports).filter((name) => !allowed.has(name)),
      replaced,
    );
  }

  /** A loop may run a line once for each bit of a bus, so its mistakes are gathered until the file ends. */
  private noteMistakes(
    call: Call,
    direction: 'input' | 'output',
    wrong: string[],
    replaced: Map<string, number>,
  ): void {
    if (wrong.length + replaced.size === 0) return;
    const own = getOrMake(this.mistakes, `${call.source.line} ${direction}`, () => ({
      call,
      direction,
      wrong: new Set<string>(),
      replaced: new Map<string, number>(),
    }));
    for (const name of wrong) own.wrong.add(name);
    for (const [name, line] of replaced) own.replaced.set(name, line);
  }

  warnOfPortDelays(): void {
    for (const { call, direction, wrong, replaced } of this.mistakes.values()) {
      const verdict = wrong.size > 1 ? `are not ${direction}s, and get` : `is not an ${direction}, and gets`;
      if (wrong.size > 0) call.warn(`${listSome([...wrong])} ${verdict} no ${direction} delay.`);
      const lines = [...new Set(replaced.values())].map(String);
      if (replaced.size > 0)
        call.warn(
          `This replaces the delay of ${listSome([...replaced.keys()])} from line${lines.length > 1 ? 's' : ''} ${listSome(lines)}.`,
          '-add_delay keeps both.',
        );
    }
  }

  private falsePath(call: Call): void {
    const given = new Options(call, { options: `${PATH} setup hold`, count: [0, 0] });
    const [setup, hold] = given.either('setup', 'hold');
    this.except(given, { kind: 'false', value: 0, setup, hold });
  }

  private multicycle(call: Call): void {
    const given = new Options(call, { options: `${PATH} setup hold start end`, count: [1, 1] });
    const hold = given.oneOf('setup', 'hold') === 'hold';
    const value = given.wholeNumber(given.arguments[0], 'The number of cycles', 0);
    const countsLaunchCycles = (given.oneOf('start', 'end') ?? (hold ? 'start' : 'end')) === 'start';
    // With neither flag, it also undoes any multiplier for hold.
    this.except(given, {
      kind: 'multicycle',
      value,
      setup: !hold,
      hold: !given.has('setup'),
      countsLaunchCycles,
    });
  }

  private pathDelay(call: Call, isMax: boolean): void {
    const given = new Options(call, {
      options: `${PATH} ignore_clock_latency ${isMax ? 'datapath_only' : ''}`,
      count: [1, 1],
    });
    const value = given.number(given.arguments[0], 'The delay');
    const waivesHold = given.has('datapath_only');
    const ignoresLatency = waivesHold || given.has('ignore_clock_latency');
    this.except(given, { kind: 'delay', value, setup: isMax, hold: !isMax, ignoresLatency, waivesHold });
  }

  private end(given: Options, side: 'from' | 'to', kinds: ObjectKind[]): PathEnd | undefined {
    const name = given.oneOf(side, `rise_${side}`, `fall_${side}`);
    if (name === undefined) return undefined;
    const objects = this.queries.objects(given.call, given.value(name)!, kinds);
    // Data edges are not told apart, so only a clock can have one.
    if (name !== side && objects.some(({ kind }) => kind !== 'clock'))
      given.call.skip(`Refit reads -${name} only with clocks.`);
    return { objects, isFalling: name === side ? undefined : name.startsWith('fall') };
  }

  private except(given: Options, own: Omit<PathException, 'from' | 'through' | 'to' | 'source'>): void {
    const { call } = given;
    const [from, to] = [this.end(given, 'from', PATH_ENDS), this.end(given, 'to', PATH_ENDS)];
    const through = given.given.flatMap(({ name, value }) =>
      name === 'through' ? [this.queries.objects(call, value, ['net', 'pin', 'cell', 'port'])] : [],
    );
    if (!from && !to && through.length === 0) call.refuse(`${call.name} needs -from, -through or -to.`);
    // Leaving an empty list out would widen the exception to paths that nobody named.
    if ([from?.objects, to?.objects, ...through].some((objects) => objects?.length === 0))
      return warnOfEmptyList(call);
    this.count(call);
    this.constraints.exceptions.push({ ...own, from, through, to, source: call.source });
  }

  /** Clock groups and uncertainties count as exceptions, since they too are tried on every kind of path. */
  private count({ source }: Call): void {
    checkLimit('timing exceptions', ++this.exceptionCount, source);
  }
}

/** Port delays whose `-min` is above their `-max` when the file ends. Each pair of lines gets one warning. */
function crossedDelays(table: ReadonlyMap<string, PortDelay[]>, direction: 'input' | 'output'): Diagnostic[] {
  const pairs = new Map<string, { min: SourceLocation; max: SourceLocation; ports: Set<string> }>();
  for (const [port, delays] of table)
    for (const {
      min: least = -Infinity,
      max: most = Infinity,
      sources: { min, max },
    } of delays)
      if (min && max && least > most)
        getOrMake(pairs, `${min.line} ${max.line}`, () => ({ min, max, ports: new Set<string>() })).ports.add(
          port,
        );
  return [...pairs.values()].map(({ min, max, ports }) =>
    warning(
      'bad-constraint',
      `The -min ${direction} delay of ${listSome([...ports])}, from line ${min.line}, is above the -max, from line ${max.line}.`,
      {
        ...(min.line > max.line ? min : max),
        hint: 'Setup is checked with -max and hold with -min, so both checks may be too lenient.',
      },
    ),
  );
}

export function readSdc(
  { file, text }: SdcFile,
  design: SdcDesign,
  warnings: Diagnostic[],
): TimingConstraints {
  checkLimit('characters in an SDC file', text.length, { file, line: 1 });
  const script = parseScript(text.replace(/\r\n?/g, '\n'), { file, line: 1 });
  if (script.length === 0)
    warnings.push(warning('bad-constraint', `${file} has no constraints.`, { file, line: 1 }));
  const reader = new SdcReader(design);
  new Interpreter(reader.commands(), ['create_clock'], warnings).run(script);
  reader.warnOfPortDelays();
  warnings.push(
    ...crossedDelays(reader.constraints.inputDelays, 'input'),
    ...crossedDelays(reader.constraints.outputDelays, 'output'),
  );
  return reader.constraints;
}
