// The timing of each port of a design.
import { NONE } from '../../../src/base/ids.js';
import { nodeOfPoint } from '../../../src/timing/graph.js';
import { pathTo } from '../../../src/timing/path-steps.js';
import type { Timing } from '../../../src/timing/timing.js';
import { round, slackFigure } from './rounding.js';
import { isPort } from '../../../src/timing/model.js';

export interface PortFigures {
  name: string;
  direction: string;
  /** The clock that enters or leaves by it. */
  carriesClock?: string;
  /** The clocks of the registers at its paths' other ends. */
  clocks: string[];
  /** With the clock network: an input's setup time before the clock's edge, or an output's delay after it. */
  delayNs: number | null;
  slackNs: number | null;
  holdSlackNs: number | null;
}

export function portFigures(timing: Timing): PortFigures[] {
  const { graph, paths } = timing.setup;
  const { starts, ends, rules, stateNode } = paths;
  return graph.points.flatMap(({ kind, name }, point) => {
    if (!isPort({ kind })) return [];
    const node = nodeOfPoint(graph.design, point);
    const isInput = kind === 'input';
    const [late, early] = (['setup', 'hold'] as const).map((check) =>
      isInput
        ? timing.analyseAgain(check, (start) => stateNode[starts.state[start]] === node)
        : timing.analysisOf(check),
    );
    const own = [...ends.pin.keys()].filter((end) =>
      isInput ? late.needAt(end) > -Infinity : graph.pinNode[ends.pin[end]] === node,
    );
    const delayAt = (end: number): number => {
      const { steps, margin, launchLatency, captureLatency } = pathTo(late, end);
      return steps.at(-1)!.arrival + (isInput ? margin - captureLatency : launchLatency);
    };
    const clocks = own
      .map((end) => rules[ends.rule[end]][isInput ? 'capture' : 'launch'].clock)
      .filter((clock) => clock !== NONE);
    return {
      name,
      direction: kind,
      carriesClock: timing.clocks.find((clock) => clock.node === node)?.title,
      clocks: [...new Set(clocks)].map((clock) => timing.clocks[clock].title),
      delayNs:
        own.length > 0
          ? round(
              own.reduce((most, end) => Math.max(most, delayAt(end)), -Infinity),
              3,
            )
          : null,
      slackNs: slackFigure(late.leastSlackOf(own)),
      holdSlackNs: slackFigure(early.leastSlackOf(own)),
    };
  });
}
