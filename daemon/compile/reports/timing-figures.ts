// The figures of a layout's timing: for each clock, and for each group of paths between clocks or at pads.
import type { Summary } from '../../../protocol/messages.js';
import { NONE } from '../../../src/base/ids.js';
import type { Check } from '../../../src/timing/delays.js';
import { type GatedNet, gatedNetsOf } from '../../../src/timing/gates.js';
import type { PathGroup } from '../../../src/timing/groups.js';
import { type PathStep, pathTo } from '../../../src/timing/path-steps.js';
import type { Timing } from '../../../src/timing/timing.js';
import { megahertz, round, slackFigure } from './rounding.js';

type Clock = Summary['clocks'][number];
export type Crossing = NonNullable<Summary['crossings']>[number];

const leastSlack = (timing: Timing, groups: readonly PathGroup[], check: Check): number | null =>
  slackFigure(Math.min(...groups.map((group) => timing.slackOf(group, check))));

/** The least setup or hold slack of a design that has a constraint. */
export const worstSlack = (timing: Timing): number =>
  slackFigure(
    Math.min(
      ...timing.groups.flatMap((group) => [timing.slackOf(group, 'setup'), timing.slackOf(group, 'hold')]),
    ),
  )!;

/** A row of a table, with the end of the path that it is about, or NONE. */
export interface Row<Figures> {
  figures: Figures;
  end: number;
}

/** The connections of the slowest path to an end. Empty for NONE. */
export const connectionsTo = (timing: Timing, end: number): PathStep[] =>
  end === NONE
    ? []
    : pathTo(timing.analysisOf('setup'), end).steps.filter(
        ({ pin }) => pin < timing.design.connections.count,
      );

function clockRow(timing: Timing, clock: number): Row<Clock> {
  const { name, title, constraintMHz = null, master } = timing.clocks[clock];
  // A path to a port counts for the register that launches it.
  const own = timing.groups.filter(
    ({ launch, capture }) => (capture.isPort ? launch : capture).clock === clock,
  );
  const figures = {
    name,
    fmaxMHz: megahertz(timing.period[clock]),
    constraintMHz,
    slackNs: leastSlack(timing, own, 'setup'),
    holdSlackNs: leastSlack(timing, own, 'hold'),
    sdcName: title === name ? undefined : title,
    master: timing.clocks[master]?.name,
  };
  return { figures, end: timing.criticalEndOf(clock) };
}

/** A gated net's registers are its master's too, so they count in both rows. */
function gatedRow(timing: Timing, { name, clock, ends }: GatedNet): Row<Clock> {
  const { name: master, constraintMHz = null } = timing.clocks[clock];
  const end = ends.reduce((a, b) => (timing.periodAt(b) > timing.periodAt(a) ? b : a));
  const period = Math.max(0, timing.periodAt(end));
  const figures = {
    name,
    fmaxMHz: megahertz(period),
    constraintMHz,
    slackNs: slackFigure(timing.analysisOf('setup').leastSlackOf(ends)),
    holdSlackNs: slackFigure(timing.analysisOf('hold').leastSlackOf(ends)),
    master,
  };
  return { figures, end: period > 0 ? end : NONE };
}

/** The clocks of registers, or on a fabric with ideal clocks all, and then the gated nets. */
export function clockRows(timing: Timing): Row<Clock>[] {
  const { graph, network } = timing.setup;
  const clocks = graph.model ? network.used : [...network.clocks.keys()];
  return [
    ...clocks.map((clock) => clockRow(timing, clock)),
    ...gatedNetsOf(timing.setup).map((net) => gatedRow(timing, net)),
  ];
}

function crossingRow(timing: Timing, group: PathGroup): Row<Crossing>[] {
  const { launch, capture } = group;
  const rules = group.rules.map((rule) => timing.setup.paths.rules[rule]);
  if (
    (launch.clock === capture.clock && launch.clock !== NONE && !launch.isPort && !capture.isPort) ||
    rules.every(({ untimed }) => untimed === 'exclusive')
  )
    return [];
  const late = timing.analysisOf('setup');
  const { rule, end, delay } = group.rules
    .map((each) => {
      const { rule, steps, margin } = pathTo(late, late.worstEnd[each]);
      return { rule, end: late.worstEnd[each], delay: steps.at(-1)!.arrival + margin };
    })
    .reduce((a, b) => (b.delay > a.delay ? b : a));
  const figures = {
    from: timing.clocks[launch.clock]?.name ?? null,
    to: timing.clocks[capture.clock]?.name ?? null,
    isFromPort: launch.isPort,
    isToPort: capture.isPort,
    delayNs: round(delay, 3),
    isFromFalling: rule.launch.isFalling,
    isToFalling: rule.capture.isFalling,
    slackNs: leastSlack(timing, [group], 'setup'),
    holdSlackNs: leastSlack(timing, [group], 'hold'),
    untimed: [...new Set(rules.flatMap(({ untimed }) => untimed ?? []))],
  };
  return [{ figures, end }];
}

/** The groups of paths between clocks or at pads. Undefined on a fabric with ideal clocks. */
export const crossingRows = (timing: Timing): Row<Crossing>[] | undefined =>
  timing.setup.graph.model && timing.groups.flatMap((group) => crossingRow(timing, group));

export const timingFigures = (
  timing: Timing,
): Pick<Summary, 'fmaxMHz' | 'clocks' | 'crossings' | 'isTimingMet'> => ({
  fmaxMHz: megahertz(Math.max(0, ...timing.period)),
  isTimingMet: timing.missed().length === 0,
  clocks: clockRows(timing).map(({ figures }) => figures),
  crossings: crossingRows(timing)?.map(({ figures }) => figures),
});
