// A layout's slacks as the viewer shows them: the worst path to each of the worst endpoints, and a histogram.
import type { Layout as Picture, PathStop, SlackHistogram, WorstPath } from '../../../protocol/layout.js';
import { NONE } from '../../../src/base/ids.js';
import type { Check } from '../../../src/timing/delays.js';
import { nameOfEnd, nameOfStart } from '../../../src/timing/names.js';
import { firstAtEachEndpoint, pathTo } from '../../../src/timing/path-steps.js';
import { isMiss, type Timing } from '../../../src/timing/timing.js';
import { slackFigure } from './rounding.js';

const MOST_PATHS = 10;
/** The slacks' range is cut into at most this many bins, and one more where it does not start on a bin's edge. */
const MOST_BINS = 24;
const LEAST_BIN_NS = 0.01;

/** An end of the path graph, under one check. */
interface CheckedEnd {
  check: Check;
  end: number;
  slack: number;
}

/**
 * The worst constrained check of each endpoint, which is a register, a block or a port. Hold counts only where it is
 * missed: a hold slack near 0 is usual, and would hide the slow paths.
 */
function worstEnds(timing: Timing): CheckedEnd[] {
  const checked: CheckedEnd[] = [];
  for (const check of ['setup', 'hold'] as const) {
    const analysis = timing.analysisOf(check);
    for (let end = 0; end < timing.setup.paths.ends.count; end++) {
      const slack = analysis.constrainedSlackAt(end);
      if (check === 'setup' ? Number.isFinite(slack) : isMiss(slack)) checked.push({ check, end, slack });
    }
  }
  checked.sort((a, b) => a.slack - b.slack);
  return firstAtEachEndpoint(timing.setup, checked, ({ end }) => end);
}

type StopAt = (cell: number, ns: number) => PathStop;

function drawPath(timing: Timing, { check, end, slack }: CheckedEnd, stopAt: StopAt): WorstPath {
  const { design, clocks, setup } = timing;
  const { steps, rule, checkName } = pathTo(timing.analysisOf(check), end);
  const [first, last] = [steps[0], steps.at(-1)!];
  const shown = (name: string): string => (design.isGeneratedName(name) ? '' : name);
  const [from, to] = [nameOfStart(setup.graph, first.node), nameOfEnd(setup.graph, last.pin)].map(shown);
  const wires = steps.slice(0, -1).filter(({ pin }) => pin < design.connections.count);
  // A step within a pad ends at the cell of the wire before it.
  if (last.pin >= design.connections.count && wires.at(-1)?.cell === last.cell) wires.pop();
  const named = (cell: number, ns: number, name: string): PathStop[] =>
    cell === NONE ? [] : [{ ...stopAt(cell, ns), name }];
  return {
    check: checkName,
    slackNs: slackFigure(slack)!,
    from,
    to,
    fromClock: clocks[rule.launch.clock]?.title ?? null,
    toClock: clocks[rule.capture.clock]?.title ?? null,
    stops: [
      ...named(first.driver, first.departure, from),
      ...wires.map(({ cell, arrival }) => stopAt(cell, arrival)),
      ...named(last.cell, last.arrival, to),
    ],
  };
}

/** `slacks` rise. A bin is 1, 2 or 5 times a power of ten wide, and 0 is an edge, so no bin mixes missed with met. */
function histogramOf(slacks: number[]): SlackHistogram {
  const least = Math.max(LEAST_BIN_NS, (slacks.at(-1)! - slacks[0]) / MOST_BINS);
  const decade = 10 ** Math.floor(Math.log10(least));
  const binNs = [1, 2, 5, 10].map((factor) => factor * decade).find((width) => width >= least)!;
  const binOf = (slack: number): number => Math.floor((isMiss(slack) ? slack : Math.max(0, slack)) / binNs);
  const firstBin = binOf(slacks[0]);
  const counts = new Array<number>(binOf(slacks.at(-1)!) - firstBin + 1).fill(0);
  for (const slack of slacks) counts[binOf(slack) - firstBin]++;
  return { binNs, firstBin, counts };
}

export function drawSlacks(timing: Timing, stopAt: StopAt): Pick<Picture, 'worstPaths' | 'slackHistogram'> {
  const ends = worstEnds(timing);
  return {
    worstPaths: ends.slice(0, MOST_PATHS).map((end) => drawPath(timing, end, stopAt)),
    slackHistogram: ends.length > 0 ? histogramOf(ends.map(({ slack }) => slack)) : undefined,
  };
}
