// The figures of a layout's timing: for each clock, and for each group of paths between clocks or at pads.
import type { Summary } from '../../../protocol/messages.js';
import { NONE } from '../../../src/base/ids.js';
import { arcsInto } from '../../../src/timing/clock-paths.js';
import type { Check } from '../../../src/timing/delays.js';
import type { PathGroup } from '../../../src/timing/groups.js';
import { nameOfStart } from '../../../src/timing/names.js';
import { type PathStep, pathTo, type TimedPath } from '../../../src/timing/path-steps.js';
import type { Timing } from '../../../src/timing/timing.js';
import { megahertz, round, slackFigure } from './rounding.js';

const leastSlack = (timing: Timing, groups: readonly PathGroup[], check: Check): number | null =>
  slackFigure(Math.min(...groups.map((group) => timing.slackOf(group, check))));

/** The clocks that reports list: those of registers, or on a fabric with ideal clocks, all. */
export const listedClocks = ({ setup: { graph, network } }: Timing): readonly number[] =>
  graph.model ? network.used : [...network.clocks.keys()];

/** The connections of the path that sets a clock's period. Empty if there is none. */
export function criticalSteps(timing: Timing, clock: number): PathStep[] {
  const end = timing.criticalEndOf(clock);
  return end === NONE
    ? []
    : pathTo(timing.analysisOf('setup'), end).steps.filter(
        ({ pin }) => pin < timing.design.connections.count,
      );
}

function crossingOf(timing: Timing, group: PathGroup): NonNullable<Summary['crossings']> {
  const { launch, capture } = group;
  const rules = group.rules.map((rule) => timing.setup.paths.rules[rule]);
  if (
    (launch.clock === capture.clock && launch.clock !== NONE && !launch.isPort && !capture.isPort) ||
    rules.every(({ untimed }) => untimed === 'exclusive')
  )
    return [];
  const late = timing.analysisOf('setup');
  const paths = group.rules.map((rule) => pathTo(late, late.worstEnd[rule]));
  const delayOf = ({ steps, margin }: TimedPath): number => steps.at(-1)!.arrival + margin;
  const longest = paths.reduce((a, b) => (delayOf(b) > delayOf(a) ? b : a));
  return [
    {
      from: timing.clocks[launch.clock]?.name ?? null,
      to: timing.clocks[capture.clock]?.name ?? null,
      isFromPort: launch.isPort,
      isToPort: capture.isPort,
      delayNs: round(delayOf(longest), 3),
      isFromFalling: longest.rule.launch.isFalling,
      isToFalling: longest.rule.capture.isFalling,
      slackNs: leastSlack(timing, [group], 'setup'),
      holdSlackNs: leastSlack(timing, [group], 'hold'),
      untimed: [...new Set(rules.flatMap(({ untimed }) => untimed ?? []))],
    },
  ];
}

/** A row for each net behind a clock gate. Its registers are its master's too, so they count in both rows. */
function gatedClocks(timing: Timing): Summary['clocks'] {
  const { graph, network, paths } = timing.setup;
  const gateOf: number[] = [];
  network.states.forEach(({ node, clock, steps }, state) => {
    const isOwn = steps.length === 0 || network.clocks[clock].node === node;
    gateOf[state] = isOwn ? NONE : arcsInto(graph, node).length > 1 ? state : gateOf[steps[0].state];
  });
  return [...new Set(gateOf)].flatMap((gate) => {
    const ends =
      gate === NONE
        ? []
        : [...paths.ends.pin.keys()].filter((end) => gateOf[paths.ends.clockState[end]] === gate);
    if (ends.length === 0) return [];
    const [late, early] = [timing.analysisOf('setup'), timing.analysisOf('hold')];
    const periodAt = (end: number): number => {
      const { setup, periodShare } = paths.rules[paths.ends.rule[end]];
      return periodShare === undefined ? 0 : (late.needAt(end) + setup!.uncertainty) / periodShare;
    };
    const [slackNs, holdSlackNs] = [late, early].map((analysis) =>
      slackFigure(
        ends.reduce(
          (least, end) =>
            analysis.requirementAt(end)?.isConstrained ? Math.min(least, analysis.slackAt(end)) : least,
          Infinity,
        ),
      ),
    );
    const { node, clock } = network.states[gate];
    const { name: master, constraintMHz = null } = network.clocks[clock];
    const fmaxMHz = megahertz(ends.reduce((most, end) => Math.max(most, periodAt(end)), 0));
    return {
      name: graph.design.nets.name[node] ?? nameOfStart(graph, node),
      fmaxMHz,
      constraintMHz,
      slackNs,
      holdSlackNs,
      master,
    };
  });
}

export function timingFigures(
  timing: Timing,
): Pick<Summary, 'fmaxMHz' | 'clocks' | 'crossings' | 'isTimingMet'> {
  const { groups, period, setup } = timing;
  return {
    fmaxMHz: megahertz(Math.max(0, ...period)),
    isTimingMet: timing.missed().length === 0,
    clocks: [
      ...listedClocks(timing).map((clock) => {
        const { name, title, constraintMHz = null, master } = timing.clocks[clock];
        // A path to a port counts for the register that launches it.
        const own = groups.filter(
          ({ launch, capture }) => (capture.isPort ? launch : capture).clock === clock,
        );
        return {
          name,
          fmaxMHz: megahertz(period[clock]),
          constraintMHz,
          slackNs: leastSlack(timing, own, 'setup'),
          holdSlackNs: leastSlack(timing, own, 'hold'),
          sdcName: title === name ? undefined : title,
          master: timing.clocks[master]?.name,
        };
      }),
      ...gatedClocks(timing),
    ],
    crossings: setup.graph.model && groups.flatMap((group) => crossingOf(timing, group)),
  };
}
