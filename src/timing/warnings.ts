// Warns of what the constraints leave untimed, and of constraints that time nothing.
import { members } from '../base/columns.js';
import { type Diagnostic, listSome, type SourceLocation, warning } from '../base/diagnostic.js';
import { NONE } from '../base/ids.js';
import { getOrMake } from '../base/maps.js';
import { reachedFrom, referencePinOf, rootOf } from './clock-paths.js';
import type { TimingClock } from './clock.js';
import { cellOfNode, cellOfPin, checksAtOf, launchesAtOf, pointAt, type TimingGraph } from './graph.js';
import { nameOfEnd, nameOfStart } from './names.js';
import type { TimingSetup } from './setup.js';

const MOST_RESET_STAGES = 64;

function unconstrainedClock({ graph, network }: TimingSetup, clock: TimingClock): Diagnostic[] {
  const { name, kind, node, waveform, isDefault, constraintMHz } = clock;
  const source = graph.design.cells.source[cellOfNode(graph, node)];
  if (kind === 'pll' && (!waveform || isDefault)) {
    const pin = referencePinOf(graph, node);
    const reference = pin === NONE ? 'REFERENCE' : nameOfStart(graph, rootOf(graph, graph.pinNode[pin]));
    const held = waveform ? `is held only to the default of ${constraintMHz} MHz` : 'has no constraint';
    return [
      warning(
        'untimed',
        `The PLL's clock ${name} ${held}, since the frequency of its reference ${reference} is not given.`,
        {
          ...source,
          hint: `Add "set_frequency ${reference} MHZ" to the pin file, or create_clock to an SDC file.`,
        },
      ),
    ];
  }
  if (clock.unknownSource !== undefined)
    return [
      warning(
        'untimed',
        `Clock ${name} is held to ${constraintMHz} MHz, but its source ${clock.unknownSource} has no constraint.`,
        {
          ...source,
          hint: `Give ${clock.unknownSource} or ${name} a frequency.`,
        },
      ),
    ];
  const master = network.clocks[clock.master];
  if (waveform || (master && !master.waveform && network.used.includes(clock.master))) return [];
  const hint = master?.waveform
    ? `Refit cannot work out by how much it divides ${master.title}. Say so with create_generated_clock.`
    : `Give --freq, "set_frequency ${name} MHZ" in the pin file, or create_clock in an SDC file.`;
  return [
    warning('untimed', `Clock ${name} has no constraint, so its speed is not checked.`, { ...source, hint }),
  ];
}

/** A constraint on a net that clocks nothing is most likely on the wrong net. */
function idleClocks({ graph, network, paths }: TimingSetup): Diagnostic[] {
  const busy = [
    ...network.used,
    ...paths.rules.flatMap(({ launch, capture }) =>
      [launch, capture].flatMap(({ clock, isPort }) => (isPort ? clock : [])),
    ),
  ];
  // A multiplexer's clock descends from none of its inputs, but is held to their frequency.
  const isBusy = (clock: number): boolean => {
    if (busy.some((other) => network.descendsFrom(other, clock))) return true;
    const family = network.clocks.filter(
      ({ node }, other) => node !== NONE && network.descendsFrom(other, clock),
    );
    const isReached = reachedFrom(
      graph,
      family.map(({ node }) => node),
    );
    return network.used.some(
      (other) => network.clocks[other].kind === 'logic' && isReached[network.clocks[other].node],
    );
  };
  return network.clocks.flatMap((clock, index) =>
    clock.source && clock.master === NONE && !isBusy(index)
      ? warning('bad-constraint', `The clock ${clock.title} times nothing.`, clock.source)
      : [],
  );
}

/** The PLL behind a clock, if its reference has no frequency, or else NONE. Its outputs are related once it has one. */
function unconstrainedPllOf(setup: TimingSetup, clock: number): number {
  const { kind, node, master, waveform, isDefault } = setup.network.clocks[clock];
  if (master !== NONE) return unconstrainedPllOf(setup, master);
  return kind === 'pll' && (!waveform || isDefault) ? cellOfNode(setup.graph, node) : NONE;
}

/** The registers of a reset synchroniser are set at once by the net `reset`, and shift a constant in. */
function isResetStage(
  graph: TimingGraph,
  cell: number,
  reset: number,
  stagesLeft = MOST_RESET_STAGES,
): boolean {
  const { cells, connections } = graph.design;
  const inputs = members(cells.inputs, cell);
  const isReset = (pin: number): boolean =>
    connections.net[pin] === reset &&
    members(checksAtOf(graph), pin).some((check) => graph.checks.facts[check].isAsync);
  if (stagesLeft === 0 || !inputs.some(isReset)) return false;
  const [data, other] = inputs.filter((pin) => connections.isData[pin]);
  if (data === undefined) return true;
  const before = cellOfNode(graph, connections.net[data]);
  return other === undefined && isResetStage(graph, before, reset, stagesLeft - 1);
}

/** Whether a check takes another clock's register straight, and passes it only to a second register of its own clock. */
function isSynchronized(graph: TimingGraph, check: number, crossingPins: ReadonlySet<number>): boolean {
  const { design, firstPin, firstArc, pinNode, checks } = graph;
  const pin = checks.at[check];
  const cell = cellOfPin(graph, pin);
  if (checks.facts[check].isAsync) return isResetStage(graph, cell, pinNode[pin]);
  const isStraight =
    members(launchesAtOf(graph), pinNode[pin]).length > 0 || pointAt(graph, pinNode[pin]) !== undefined;
  // The LUT in the register's own cell may glitch if two crossing signals meet in it.
  const isAlone = members(design.cells.inputs, cell).every(
    (each) => each === pin || !crossingPins.has(each) || !design.connections.isData[each],
  );
  const [output, other] = members(design.cells.outputs, cell);
  if (!isStraight || !isAlone || output === undefined || other !== undefined) return false;
  const next = firstPin[output];
  const [second] = members(checksAtOf(graph), next);
  const isOnlyReader = firstPin[output + 1] === next + 1 && firstArc[next] === firstArc[next + 1];
  return isOnlyReader && second !== undefined && checks.facts[second].clock === checks.facts[check].clock;
}

function bareCrossings(setup: TimingSetup): Diagnostic[] {
  const { graph, network, paths } = setup;
  const isCrossing = paths.rules.map(({ untimed, launch, capture }) => {
    if ((untimed !== 'unrelated' && untimed !== 'asynchronous') || launch.isPort || capture.isPort)
      return false;
    const pll = unconstrainedPllOf(setup, launch.clock);
    return pll === NONE || pll !== unconstrainedPllOf(setup, capture.clock);
  });
  if (!isCrossing.includes(true)) return [];
  const ends = [...paths.ends.rule.keys()].filter((end) => isCrossing[paths.ends.rule[end]]);
  const crossingPins = new Set(ends.map((end) => paths.ends.pin[end]));
  const bare = new Map<string, number[]>();
  for (const end of ends) {
    const rule = paths.ends.rule[end];
    if (isSynchronized(graph, paths.ends.endpoint[end], crossingPins)) continue;
    const [from, to] = [paths.rules[rule].launch, paths.rules[rule].capture].map(
      ({ clock }) => network.clocks[clock].title,
    );
    getOrMake(bare, `from ${from} to ${to}`, () => []).push(paths.ends.pin[end]);
  }
  return [...bare].map(([between, pins]) =>
    warning(
      'unsynchronized',
      `Signals cross ${between} with no synchroniser, at ${listSome([...new Set(pins.map((pin) => nameOfEnd(graph, pin)))])}.`,
      {
        ...graph.design.cells.source[cellOfPin(graph, pins[0])],
        hint: 'Pass each through two registers in a row. If a handshake makes it safe, say so with set_max_delay or set_false_path.',
      },
    ),
  );
}

function slowerThanItsDivider({ title, waveform, simulatedPeriod, source }: TimingClock): Diagnostic[] {
  if (!simulatedPeriod || waveform!.period < 1.01 * simulatedPeriod) return [];
  const [given, real] = [waveform!.period, simulatedPeriod].map((period) => Number(period.toPrecision(6)));
  return [
    warning(
      'bad-constraint',
      `This gives ${title} a period of ${given} ns, but its divider makes one of ${real} ns.`,
      source,
    ),
  ];
}

/** Port delays against a clock that is not related to the registers at their paths' other ends. */
function uncheckedDelays({ paths, network }: TimingSetup): Diagnostic[] {
  const messages = new Map<string, Diagnostic>();
  for (const { launch, capture, untimed } of paths.rules) {
    const [port, other] = launch.outside ? [launch, capture] : [capture, launch];
    if (!port.outside || (untimed !== 'unrelated' && untimed !== 'asynchronous')) continue;
    const [own, unrelated] = [port, other].map(({ clock }) => network.clocks[clock].title);
    const message = `Port delays against ${own} are not checked for the registers of ${unrelated}, since those clocks are ${untimed}.`;
    const hint = "Give the delay against the registers' clock, or use set_max_delay or set_false_path.";
    messages.set(
      `${port.outside.source.line} ${message}`,
      warning('untimed', message, { ...port.outside.source, hint }),
    );
  }
  return [...messages.values()];
}

/** Ports that have only `-min` delays or only `-max` ones, unless an exception for the other check names them. */
function oneSidedDelays({ constraints }: TimingSetup, direction: 'input' | 'output'): Diagnostic[] {
  const [table, side] =
    direction === 'input'
      ? [constraints.inputDelays, 'from' as const]
      : [constraints.outputDelays, 'to' as const];
  return (
    [
      ['max', 'setup'],
      ['min', 'hold'],
    ] as const
  ).flatMap(([bound, check]) => {
    const excepted = new Set(
      constraints.exceptions
        .filter((each) => each.kind !== 'multicycle' && (each[check] || each.waivesHold))
        .flatMap((each) => each[side]?.objects ?? [])
        .flatMap(({ kind, name }) => (kind === 'port' ? name : [])),
    );
    const lines = new Map<number, { source: SourceLocation; ports: string[] }>();
    for (const [port, delays] of table) {
      if (excepted.has(port) || delays.some((delay) => delay[bound] !== undefined)) continue;
      const [{ source }] = delays;
      getOrMake(lines, source.line, () => ({ source, ports: [] })).ports.push(port);
    }
    return [...lines.values()].map(({ source, ports }) =>
      warning(
        'untimed',
        `There is no -${bound} ${direction} delay for ${listSome(ports)}, so ${check} is not checked there.`,
        {
          ...source,
          hint: `Give one. If that is meant, say so with set_false_path -${check} -${side}.`,
        },
      ),
    );
  });
}

/** `hasPads` is false for a module that is built only to measure it, whose clocks need no constraint. */
export function timingWarnings(setup: TimingSetup, hasPads: boolean): Diagnostic[] {
  const { network, idleExceptions } = setup;
  return [
    ...(hasPads ? network.used.flatMap((clock) => unconstrainedClock(setup, network.clocks[clock])) : []),
    ...idleClocks(setup),
    ...idleExceptions.map(({ source }) =>
      warning('bad-constraint', 'This exception covers no path.', {
        ...source,
        hint: setup.constraints.clockGroups.length > 0 ? 'set_clock_groups wins over it.' : undefined,
      }),
    ),
    ...network.clocks.flatMap(slowerThanItsDivider),
    ...uncheckedDelays(setup),
    ...(hasPads ? [...oneSidedDelays(setup, 'input'), ...oneSidedDelays(setup, 'output')] : []),
    ...bareCrossings(setup),
  ];
}
