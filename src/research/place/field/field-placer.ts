// FieldPlacer, from a patent publication: a free spring layout, embedded into the chip and then quenched. With `morphs`
// it lays out again, each time with rest lengths that follow the slacks, and keeps the best for delay and overuse.
import type { FlatPlacer } from '../../../place/flat.js';
import type { GlobalPlacer } from '../../../place/global.js';
import { dependsOnPlacement, type Positions } from '../../../timing/estimates.js';
import type { Problem } from '../../../timing/problem.js';
import { knobsIn } from '../../settings.js';
import { quench } from '../quench.js';
import { embed } from './embed.js';
import { layOutSprings, mergeEdges, type SpringGraph } from './multilevel.js';
import { occupancyOf, overuseOf } from './overuse.js';

/** The weight of delay in choosing among layouts, against overuse. */
const DELAY_SHARE = 0.5;
/** The logarithm in a spring's force needs a length. */
const LEAST_LENGTH = 1e-3;

/** The design as springs. `lengthOf` gives a connection's rest length; of parallel connections, the shortest counts. */
function springsOf({ design }: Problem, lengthOf: (connection: number) => number): SpringGraph {
  const { cells, nets, connections } = design;
  const edges = new Map<number, [number, number, number]>();
  connections.cell.forEach((reader, connection) => {
    if (!dependsOnPlacement(design, connection)) return;
    const driver = nets.driver[connections.net[connection]];
    const key = Math.min(driver, reader) * cells.count + Math.max(driver, reader);
    edges.set(key, [driver, reader, Math.min(lengthOf(connection), edges.get(key)?.[2] ?? Infinity)]);
  });
  return mergeEdges(cells.count, edges.values());
}

/** Moves each rest length half way to its slack over the mean slack, so that their mean stays 1. */
export function morph(problem: Problem, graph: SpringGraph): SpringGraph {
  const slacks = springsOf(problem, (connection) => 1 - problem.timing.criticality[connection]).length;
  const mean = slacks.reduce((sum, slack) => sum + slack, 0) / slacks.length;
  if (!(mean > 0)) return graph;
  return {
    ...graph,
    length: graph.length.map((length, edge) => Math.max(LEAST_LENGTH, (length + slacks[edge] / mean) / 2)),
  };
}

export const unitSprings = (problem: Problem): SpringGraph => springsOf(problem, () => 1);

/** `next` gives the graph for each further layout. */
export function fieldPlacer(next = morph): GlobalPlacer {
  return (problem, _, weights) => {
    const { fabric, design, timing } = problem;
    const knobs = knobsIn(problem);
    let graph = unitSprings(problem);
    let best: { score: number; positions: Positions } | undefined;
    let first: { delay: number; width: number; overuse: number } | undefined;
    for (let round = 0; round <= (knobs.morphs ?? 0); round++) {
      const positions = embed(problem, layOutSprings(problem, graph));
      weights.update(positions);
      const occupancy = occupancyOf(fabric, design, positions);
      // The channel width may not be known yet, so overuse is what exceeds the first layout's mean.
      const width = first?.width ?? overuseOf(occupancy, 0) / occupancy.length;
      const [delay, overuse] = [timing.worstPeriodRatio || 1, overuseOf(occupancy, width) || 1];
      first ??= { delay, width, overuse };
      const score = (DELAY_SHARE * delay) / first.delay + ((1 - DELAY_SHARE) * overuse) / first.overuse;
      if (!best || score < best.score) best = { score, positions };
      graph = next(problem, graph);
    }
    return best!.positions;
  };
}

export const FIELD_PLACER: FlatPlacer = {
  start: fieldPlacer(),
  finish: (problem, placement, weights) => quench(problem, placement, weights, {}),
};
