// Applies a build's constraints to a design, and gives all that timing needs but the delays of the connections.
import { type Diagnostic, warning } from '../base/diagnostic.js';
import { NONE } from '../base/ids.js';
import type { Constraints } from '../constraints/constraints.js';
import { readSdc } from '../constraints/sdc.js';
import { noTimingConstraints, type TimingConstraints, type Uncertainty } from '../constraints/timing.js';
import type { Design } from '../design/design.js';
import { ClockNetwork } from './clock-network.js';
import { ConstrainedDesign } from './constrained-design.js';
import { type PlacedException, placeException } from './exceptions.js';
import { chipGraph, idealGraph, nodeOfPoint, type TimingGraph } from './graph.js';
import { type ChipModel, isPort } from './model.js';
import { buildPathGraph, type PathGraph } from './path-graph.js';
import { Rules } from './rules.js';

export interface TimingSetup {
  readonly graph: TimingGraph;
  readonly network: ClockNetwork;
  readonly paths: PathGraph;
  readonly constraints: TimingConstraints;
  /** The exceptions and uncertainties that cover no path. */
  readonly idleExceptions: readonly PlacedException[];
  readonly idleUncertainties: readonly Uncertainty[];
  /** The exceptions that others override on all their paths, each with the lines of those. */
  readonly overridden: readonly { exception: PlacedException; lines: number[] }[];
  /** The factor on all the chip's delays at the fast corner. */
  readonly fastCorner: number;
  /** See `Rules`. */
  readonly longestBudget: number;
}

function setupOf(
  network: ClockNetwork,
  constraints: TimingConstraints,
  exceptions: PlacedException[],
): TimingSetup {
  const { graph } = network;
  const rules = new Rules(network, constraints);
  const paths = buildPathGraph(network, constraints, exceptions, rules);
  const idleExceptions = exceptions.filter((exception) => !rules.matched.has(exception));
  return {
    graph,
    network,
    paths,
    constraints,
    idleExceptions,
    idleUncertainties: constraints.uncertainties.filter((each) => !rules.matched.has(each)),
    overridden: exceptions
      .map((exception) => ({ exception, lines: rules.linesOverriding(exception) }))
      .filter(({ lines }) => lines.length > 0),
    fastCorner: graph.model?.spread.fast ?? 1,
    longestBudget: rules.longestBudget,
  };
}

/** For a design whose clocks are ideal, and have the frequencies that it lists. */
export function idealSetup(design: Design): TimingSetup {
  const frequencies = design.clocks.map(({ constraintMHz, source }, clock) => ({
    node: nodeOfPoint(design, clock),
    mhz: constraintMHz,
    source,
  }));
  return setupOf(new ClockNetwork(idealGraph(design), frequencies), noTimingConstraints(), []);
}

/** A constraint may name a clock that a later one replaces. */
function lostClocks(network: ClockNetwork, { inputDelays, outputDelays }: TimingConstraints): Diagnostic[] {
  const delays = new Map(
    [...inputDelays.values(), ...outputDelays.values()].flat().map((delay) => [delay.source, delay.clock]),
  );
  return [...delays].flatMap(([source, name]) => {
    const [clock = NONE] = network.named(name);
    if (network.clocks[clock]?.waveform) return [];
    return warning(
      'bad-constraint',
      `This delay is not checked: the clock ${name} ${clock === NONE ? 'is gone' : 'has no period'}.`,
      source,
    );
  });
}

/** A design without pads has no paths to or from its ports. On a chip with no clock delays, those paths are too early. */
function doubtfulDelays(
  { points, model }: TimingGraph,
  { inputDelays, outputDelays }: TimingConstraints,
): Diagnostic[] {
  const sources = [...inputDelays.values(), ...outputDelays.values()].flat().map(({ source }) => source);
  if (!points.some(isPort))
    return [...new Set(sources)].map((source) =>
      warning('bad-constraint', 'This delay is not checked: the design has no pads.', source),
    );
  if (sources.length === 0 || !model?.spread.lacksClockDelays) return [];
  return [
    warning(
      'untimed',
      "The ports are timed without the clock network's delay, which is not published for this chip.",
      {
        ...sources[0],
        hint: "Leave a margin in outputs' setup and inputs' hold, or feed a PLL back through its global clock.",
      },
    ),
  ];
}

/** For a design on a real chip. */
export function chipSetup(
  design: Design,
  model: ChipModel,
  given: Constraints,
  warnings: Diagnostic[],
): TimingSetup {
  const constrained = new ConstrainedDesign(chipGraph(design, model), given, warnings);
  const constraints = given.sdc ? readSdc(given.sdc, constrained, warnings) : noTimingConstraints();
  const network = constrained.finish(constraints.clocks);
  warnings.push(...lostClocks(network, constraints), ...doubtfulDelays(network.graph, constraints));
  const exceptions = constraints.exceptions.map((each) =>
    placeException(each, constrained.objects, network, warnings),
  );
  return setupOf(network, constraints, exceptions);
}
