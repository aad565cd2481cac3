// The worst paths of a layout, for a clock or between named points, with each cell and wire as a step.
import { fail, type SourceLocation } from '../../../src/base/diagnostic.js';
import { NONE } from '../../../src/base/ids.js';
import { nearestWord } from '../../../src/base/spelling.js';
import type { LayoutJob } from '../../../src/flow/job.js';
import type { Analysis } from '../../../src/timing/analysis.js';
import { edgeName } from '../../../src/timing/clock.js';
import type { Check } from '../../../src/timing/delays.js';
import { gatedNetsOf } from '../../../src/timing/gates.js';
import { nameOfEnd, nameOfStart } from '../../../src/timing/names.js';
import { DesignObjects } from '../../../src/timing/objects.js';
import { firstAtEachEndpoint, pathTo, type TimedPath } from '../../../src/timing/path-steps.js';
import type { Side } from '../../../src/timing/rules.js';
import type { Timing } from '../../../src/timing/timing.js';
import { round, slackFigure } from './rounding.js';

export interface PathQuery {
  count: number;
  /** By default setup's paths are listed, and with them those that miss hold. */
  check?: Check;
  /** The clock that captures the paths, or that launches them to a port. */
  clock?: string;
  /** Clocks, ports, registers or pins, with wildcards. */
  from?: string;
  to?: string;
}

export interface PathStepFigures extends Partial<SourceLocation> {
  kind: 'launch' | 'wire' | 'cell';
  /** Empty for logic that has no name in the source. */
  name: string;
  /** The cell's tile, or the one at the wire's end. */
  tile: [number, number];
  /** For a wire: how many pins its net reaches. */
  fanout?: number;
  delayNs: number;
  timeNs: number;
}

export interface PathFigures {
  /** `setup`, `hold`, `recovery` or `removal`. */
  check: string;
  from: string;
  to: string;
  /** Such as `posedge clk`. Null where there is no clock. */
  launchEdge: string | null;
  captureEdge: string | null;
  slackNs: number | null;
  requirementNs: number | null;
  untimed?: string;
  logicNs: number;
  routingNs: number;
  /** The setup or hold time. */
  marginNs: number;
  /** By how much the capturing clock is later than the launching one. */
  skewNs: number;
  outsideNs: number;
  uncertaintyNs: number;
  /** The slack is that of this corner. The other times are the slow corner's. */
  corner: 'slow' | 'fast';
  steps: PathStepFigures[];
}

function clocksNamed({ clocks }: Timing, name: string): number[] {
  const titled = [...clocks.keys()].filter((clock) => clocks[clock].title === name);
  return titled.length > 0 ? titled : [...clocks.keys()].filter((clock) => clocks[clock].name === name);
}

/** The pins of the registers behind the clock gate of that name. */
const pinsBehindGate = ({ setup }: Timing, name: string): Set<number> =>
  new Set(
    gatedNetsOf(setup).flatMap((net) =>
      net.name === name ? net.ends.map((end) => setup.paths.ends.pin[end]) : [],
    ),
  );

/** What a `--from` or `--to` names: some clocks, or else the nodes or pins of some objects. */
function placesOf(
  timing: Timing,
  pattern: string,
  isStart: boolean,
): { clocks: number[]; places: Set<number> } {
  const clocks = clocksNamed(timing, pattern);
  if (clocks.length > 0) return { clocks, places: new Set() };
  const gated = pinsBehindGate(timing, pattern);
  if (gated.size > 0 && !isStart) return { clocks, places: gated };
  const objects = new DesignObjects(timing.setup.graph);
  const kinds = ['port', 'cell', 'pin'] as const;
  const found = kinds.flatMap((kind) => objects.find(kind, pattern));
  const places = new Set(
    found.flatMap((object) => (isStart ? objects.startsOf(object) : objects.endsOf(object))),
  );
  if (places.size > 0) return { clocks, places };
  const nearest =
    found.length > 0 ? undefined : kinds.map((kind) => objects.nearest(kind, pattern)).find(Boolean);
  return fail('usage', `No path ${isStart ? 'starts' : 'ends'} at ${pattern}.`, {
    hint: nearest
      ? `Did you mean ${nearest}?`
      : 'Name a clock, a port, a register or a block. * and ? are wildcards.',
  });
}

function figuresOf(
  { timing, design, fabric }: LayoutJob,
  sites: Int32Array,
  path: TimedPath,
  check: Check,
): PathFigures {
  const { graph } = timing.setup;
  const { rule, steps, checkName } = path;
  const shown = (name = ''): string => (design.isGeneratedName(name) ? '' : name);
  const stepAt = (
    kind: PathStepFigures['kind'],
    name: string,
    cell: number,
    from: number,
    to: number,
  ): PathStepFigures => ({
    ...{ kind, name, tile: [fabric.sites.x[sites[cell]], fabric.sites.y[sites[cell]]] },
    ...{ delayNs: round(to - from, 3), timeNs: round(to, 3) },
    ...design.cells.source[cell],
  });
  const [from, to] = [nameOfStart(graph, steps[0].node), nameOfEnd(graph, steps.at(-1)!.pin)];
  const listed = steps.flatMap(({ pin, node, driver, cell, departure, arrival }, at) => {
    const through =
      at === 0
        ? stepAt('launch', from, driver, 0, departure)
        : stepAt('cell', shown(design.cells.name[driver]), driver, steps[at - 1].arrival, departure);
    const fanout = graph.firstPin[node + 1] - graph.firstPin[node];
    return pin < design.connections.count
      ? [through, { ...stepAt('wire', shown(design.nets.name[node]), cell, departure, arrival), fanout }]
      : [through];
  });
  const edgeOf = ({ clock, isFalling }: Side): string | null =>
    clock === NONE ? null : `${edgeName(isFalling)} ${timing.clocks[clock].title}`;
  const requirement = rule[check]?.isConstrained ? rule[check] : undefined;
  const routing = steps.reduce((sum, { departure, arrival }) => sum + arrival - departure, 0);
  return {
    check: checkName,
    ...{ from, to, launchEdge: edgeOf(rule.launch), captureEdge: edgeOf(rule.capture) },
    slackNs: requirement ? slackFigure(path.slack) : null,
    requirementNs: requirement ? round(requirement.relation, 3) : null,
    untimed: requirement ? undefined : (rule.untimed ?? 'unconstrained'),
    logicNs: round(steps.at(-1)!.arrival - routing, 3),
    routingNs: round(routing, 3),
    marginNs: round(path.margin, 3),
    skewNs: requirement ? round(path.captureLatency - path.launchLatency, 3) : 0,
    outsideNs: requirement?.outside ?? 0,
    uncertaintyNs: requirement?.uncertainty ?? 0,
    corner: path.corner === 1 ? 'slow' : 'fast',
    steps: listed,
  };
}

/** Constrained paths come first, by slack. Then come those of clocks with no constraint, and the untimed, by delay. */
function byUrgency(analysis: Analysis): (a: number, b: number) => number {
  const rankOf = (end: number): number =>
    analysis.requirementAt(end)?.isConstrained ? 0 : analysis.requirementAt(end) ? 1 : 2;
  return (a, b) =>
    rankOf(a) - rankOf(b) ||
    (rankOf(a) === 0 ? analysis.slackAt(a) - analysis.slackAt(b) : analysis.needAt(b) - analysis.needAt(a));
}

function pathsOf(job: LayoutJob, sites: Int32Array, query: PathQuery & { check: Check }): PathFigures[] {
  const { timing } = job;
  const { starts, ends, rules, stateNode } = timing.setup.paths;
  const clocks = query.clock === undefined ? undefined : clocksNamed(timing, query.clock);
  const gated = clocks?.length === 0 ? pinsBehindGate(timing, query.clock!) : undefined;
  if (gated?.size === 0) {
    const titles = [
      ...timing.clocks.map(({ title }) => title),
      ...gatedNetsOf(timing.setup).map(({ name }) => name),
    ];
    const nearest = nearestWord(query.clock!, titles);
    fail('usage', `There is no clock ${query.clock}.`, {
      hint: nearest ? `Did you mean ${nearest}?` : `The clocks are: ${titles.join(', ')}.`,
    });
  }
  const [from, to] = [query.from, query.to].map((pattern, at) =>
    pattern === undefined ? undefined : placesOf(timing, pattern, at === 0),
  );
  const isStart = from?.places.size
    ? (start: number): boolean => from.places.has(stateNode[starts.state[start]])
    : undefined;
  const analysis = timing.analyseAgain(query.check, isStart);
  const isWanted = (end: number): boolean => {
    const { launch, capture, untimed } = rules[ends.rule[end]];
    const isListed =
      analysis.requirementAt(end) !== undefined ||
      (query.check === 'setup' && untimed !== undefined && untimed !== 'exclusive');
    return (
      isListed &&
      analysis.needAt(end) > -Infinity &&
      (gated?.has(ends.pin[end]) ?? clocks?.includes((capture.isPort ? launch : capture).clock) ?? true) &&
      (!from?.clocks.length || from.clocks.includes(launch.clock)) &&
      (!to || to.clocks.includes(capture.clock) || to.places.has(ends.pin[end]))
    );
  };
  const wanted = [...ends.pin.keys()].filter(isWanted).sort(byUrgency(analysis));
  return firstAtEachEndpoint(timing.setup, wanted, (end) => end)
    .slice(0, query.count)
    .map((end) => figuresOf(job, sites, pathTo(analysis, end), query.check));
}

/** The worst path to each of the worst registers, blocks or ports. */
export function worstPaths(job: LayoutJob, sites: Int32Array, query: PathQuery): PathFigures[] {
  const listed = (check: Check): PathFigures[] => pathsOf(job, sites, { ...query, check });
  if (query.check) return listed(query.check);
  const missingHold = listed('hold').filter(({ slackNs }) => slackNs !== null && slackNs < 0);
  const rankOf = ({ slackNs }: PathFigures): number => Math.min(0, slackNs ?? 0);
  return [...listed('setup'), ...missingHold].sort((a, b) => rankOf(a) - rankOf(b)).slice(0, query.count);
}
