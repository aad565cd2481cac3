// Warns of what the constraints leave untimed, and of constraints that time nothing.
import { type Diagnostic, listSome, type SourceLocation, warning } from '../base/diagnostic.js';
import { NONE } from '../base/ids.js';
import { getOrMake } from '../base/maps.js';
import { reachedFrom, referencePinOf, rootOf } from './clock-paths.js';
import { isOnStep, type TimingClock } from './clock.js';
import { type GatedNet, gatedNetsOf } from './gates.js';
import { cellOfNode, pointAt } from './graph.js';
import { nameOfStart } from './names.js';
import type { PathRule, Side } from './rules.js';
import type { TimingSetup } from './setup.js';
import { bareCrossings } from './synchronizers.js';

/** The factor by which a rounded period may be longer than the real one. */
const MOST_ROUNDING = 1.01;

/** Gives the line of the family's pin file that sets a net's frequency. */
type FrequencyLine = (net: string) => string;

function unconstrainedClock(
  { graph, network }: TimingSetup,
  clock: TimingClock,
  lineFor: FrequencyLine,
): Diagnostic[] {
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
          hint: `Add ${lineFor(reference)} to the pin file, or create_clock to an SDC file.`,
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
    : `Give --freq, ${lineFor(name)} in the pin file, or create_clock in an SDC file.`;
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

/** A constraint that gives a PLL's or a divider's clock more time than it has, or edges that it has not. */
function unlikeItsSource({ title, waveform, made, source }: TimingClock): Diagnostic[] {
  if (!made || !waveform) return [];
  const ns = (time: number): string => `${Number(time.toPrecision(6))} ns`;
  const { by, period, rises } = made;
  const hint = 'Timing is checked against the constraint. Without it, Refit derives the clock itself.';
  const warn = (given: string, real: string): Diagnostic[] => [
    warning('bad-constraint', `This gives ${title} ${given}, but its ${by} ${real}.`, { ...source, hint }),
  ];
  if (period && waveform.period >= MOST_ROUNDING * period)
    return warn(`a period of ${ns(waveform.period)}`, `makes one of ${ns(period)}`);
  if (rises && !isOnStep(waveform.rise - rises.time, rises.step))
    return warn(
      `a rising edge at ${ns(waveform.rise)}`,
      `can rise only at ${ns(rises.time)} and every ${ns(rises.step)} on`,
    );
  return [];
}

/** Nothing checks that a gate's enable changes only while the clock cannot pass. */
function uncheckedGate(
  { graph, network }: TimingSetup,
  { name, node, clock, idleLevels }: GatedNet,
): Diagnostic[] {
  const source = graph.design.cells.source[cellOfNode(graph, node)];
  return [
    warning('untimed', `The enable of the clock gate ${name} is not timed, so the gate may glitch.`, {
      ...source,
      hint: "Give the registers an enable instead. Or else take the gate's straight from a register on the other edge.",
    }),
    ...idleLevels.map((level) =>
      warning(
        'untimed',
        `Refit takes ${nameOfStart(graph, level)} for an idle level of ${name}, whose registers it times only against ${network.clocks[clock].title}.`,
        { ...source, hint: 'If it is a second clock, give it a frequency.' },
      ),
    ),
  ];
}

/** Why a port's delay is not checked on a rule's paths, if that is not by the user's own wish. */
function whyUnchecked(
  { network }: TimingSetup,
  { untimed }: PathRule,
  port: Side,
  other: Side,
): [string, string] | undefined {
  const [own, theirs] = [port, other].map(({ clock }) => network.clocks[clock]?.title);
  if (untimed === 'unrelated' || untimed === 'asynchronous')
    return [
      `Port delays against ${own} are not checked for the registers of ${theirs}, since those clocks are ${untimed}.`,
      "Give the delay against the registers' clock, or use set_max_delay or set_false_path.",
    ];
  if (untimed === 'unconstrained' && other.isPort && !other.outside)
    return [
      `Port delays against ${own} are not checked on paths straight through the chip, since the port at the other end has none.`,
      'Give that port a delay too, or use set_max_delay or set_false_path.',
    ];
  return undefined;
}

function uncheckedDelays(setup: TimingSetup): Diagnostic[] {
  const messages = new Map<string, Diagnostic>();
  for (const rule of setup.paths.rules) {
    const [port, other] = rule.launch.outside ? [rule.launch, rule.capture] : [rule.capture, rule.launch];
    const [message, hint] = (port.outside && whyUnchecked(setup, rule, port, other)) ?? [];
    if (message === undefined) continue;
    const { source } = port.outside!;
    messages.set(`${source.line} ${message}`, warning('untimed', message, { ...source, hint }));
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
/** A PLL whose oscillator is asked for too much or too little never locks. */
function pllsOutOfRange({ graph, network }: TimingSetup): Diagnostic[] {
  const byCell = new Map<number, Diagnostic>();
  for (const { kind, node, edges, hasKnownEdges, isDefault } of network.clocks) {
    const { pll, cell } = (kind === 'pll' && pointAt(graph, node)) || {};
    if (!pll?.oscillator || !hasKnownEdges || isDefault) continue;
    const { ratio, leastMHz, mostMHz } = pll.oscillator;
    const mhz = ((1000 / edges.period) * ratio) / pll.ratio;
    if (mhz * MOST_ROUNDING >= leastMHz && mhz <= mostMHz * MOST_ROUNDING) continue;
    const message = `The oscillator of ${graph.design.cells.name[cell!]} would run at ${Math.round(mhz)} MHz, but works from ${leastMHz} to ${mostMHz}.`;
    byCell.set(
      cell!,
      warning('bad-constraint', message, {
        ...graph.design.cells.source[cell!],
        hint: "Check its dividers, and its reference's frequency.",
      }),
    );
  }
  return [...byCell.values()];
}

export function timingWarnings(setup: TimingSetup, hasPads: boolean, lineFor: FrequencyLine): Diagnostic[] {
  const { network, idleExceptions } = setup;
  return [
    ...(hasPads
      ? network.used.flatMap((clock) => unconstrainedClock(setup, network.clocks[clock], lineFor))
      : []),
    ...idleClocks(setup),
    ...idleExceptions.map(({ source }) =>
      warning('bad-constraint', 'This exception covers no path.', {
        ...source,
        hint: setup.constraints.clockGroups.length > 0 ? 'set_clock_groups wins over it.' : undefined,
      }),
    ),
    ...setup.overridden.map(({ exception, lines }) =>
      warning(
        'bad-constraint',
        `This exception is overridden on all its paths, by line${lines.length > 1 ? 's' : ''} ${listSome(lines.map(String))}.`,
        {
          ...exception.source,
          hint: 'False paths win over delays, and delays over multicycle paths. Among equals, the more specific wins, and then the later.',
        },
      ),
    ),
    ...setup.idleUncertainties.map(({ source }) =>
      warning('bad-constraint', 'This uncertainty covers no path.', {
        ...source,
        hint: 'It does not pass to derived clocks. [get_clocks -include_generated_clocks NAME] names those too.',
      }),
    ),
    ...network.clocks.flatMap(unlikeItsSource),
    ...pllsOutOfRange(setup),
    ...gatedNetsOf(setup).flatMap((net) => uncheckedGate(setup, net)),
    ...uncheckedDelays(setup),
    ...(hasPads ? [...oneSidedDelays(setup, 'input'), ...oneSidedDelays(setup, 'output')] : []),
    ...bareCrossings(setup),
  ];
}
