// Places a kernel on a generated array. The array has only the wires that its own kernels needed, so this starts from
// the best-matching stored layout, and anneals only while some connection has no route with its latency.
import { largest } from '../../../base/arrays.js';
import { groupBy, type Groups } from '../../../base/columns.js';
import { fail } from '../../../base/diagnostic.js';
import { NONE } from '../../../base/ids.js';
import { getOrMake } from '../../../base/maps.js';
import { isWired } from '../../../design/design.js';
import { pinWire } from '../../../fabric/fabric.js';
import { WireMap } from '../../../fabric/wire-map.js';
import type { TotalledCost } from '../../../place/anneal.js';
import type { Move } from '../../../place/placement.js';
import { ExistingRoutes } from '../../../route/existing-routes.js';
import type { Problem } from '../../../timing/problem.js';
import { pipelineOf } from '../../kernel/dependences.js';
import type { ScheduledPlacement } from '../target.js';
import { annealLine, Line, lineSitesOf } from '../word/line.js';
import { unrollingOf } from '../word/unroll.js';

/**
 * Starting temperatures, in standard deviations. A cool anneal keeps what the stored layout has right, and a hot one
 * starts afresh.
 */
const TRIES = [0.1, 0.3, 2];

/** The cost is the connections that no path can serve. */
class Unreachable implements TotalledCost {
  readonly wired: number[];
  private readonly own: Groups;
  private readonly trialSite: Int32Array;
  private readonly longest: number;
  /** For each unit, the wires and latencies that its paths reach, as `wire * (longest + 1) + latency`. */
  private readonly reached = new Map<number, Set<number>>();

  constructor(
    private readonly problem: Problem,
    line: Line,
  ) {
    const { cells, nets, connections } = problem.design;
    const pipeline = pipelineOf(problem.design);
    this.wired = [...connections.net.keys()].filter((connection) => isWired(problem.design, connection));
    const ends = this.wired.flatMap((connection) => [
      nets.driver[connections.net[connection]],
      connections.cell[connection],
    ]);
    this.own = groupBy(
      ends,
      cells.count,
      this.wired.flatMap((connection) => [connection, connection]),
    );
    this.trialSite = line.siteOf.slice();
    this.longest = largest(pipeline.distance);
  }

  isServed(connection: number): boolean {
    const { fabric, design } = this.problem;
    const { nets, connections, pinChoices } = design;
    const pipeline = pipelineOf(design);
    const pin = pinWire(
      fabric,
      this.trialSite[connections.cell[connection]],
      pinChoices[connections.pins[connection]].ports[0],
    );
    const states = getOrMake(
      this.reached,
      this.trialSite[nets.driver[connections.net[connection]]],
      this.flood,
    );
    return states.has(pin * (this.longest + 1) + pipeline.distance[connection]);
  }

  refresh(): void {}

  total(): number {
    return this.wired.filter((connection) => !this.isServed(connection)).length;
  }

  delta(move: Move): number {
    const before = this.countAround(move);
    for (let index = 0; index < move.count; index++) this.trialSite[move.cell[index]] = move.to[index];
    return this.countAround(move) - before;
  }

  accept(): void {}

  reject({ cell, from, count }: Move): void {
    for (let index = 0; index < count; index++) this.trialSite[cell[index]] = from[index];
  }

  private countAround({ cell, count }: Move): number {
    const { first, items } = this.own;
    let open = 0;
    for (let index = 0; index < count; index++)
      for (let at = first[cell[index]]; at < first[cell[index] + 1]; at++)
        open += Number(!this.isServed(items[at]));
    return open;
  }

  private readonly flood = (unit: number): Set<number> => {
    const { fabric } = this.problem;
    const { wires, switches } = fabric;
    const unrolling = unrollingOf(fabric);
    const stride = this.longest + 1;
    const states = new Set([pinWire(fabric, unit, 0) * stride]);
    for (const state of states) {
      const wire = Math.floor(state / stride);
      for (const next of switches.target.subarray(wires.firstSwitch[wire], wires.firstSwitch[wire + 1])) {
        const latency = (state % stride) + unrolling.isRegister[wires.class[next]];
        if (latency < stride) states.add(next * stride + latency);
      }
    }
    return states;
  };
}

export function placeOnTotem(problem: Problem): ScheduledPlacement {
  const { fabric, design } = problem;
  const { cells, connections, nets } = design;
  // Operations are matched by their names, or by their order in case those have changed.
  const matchings = unrollingOf(fabric).chip.layouts!.flatMap(({ units, driverOf }) =>
    [cells.name.map((name) => units.get(name)), [...units.values()]].map((unitOf) => ({ unitOf, driverOf })),
  );
  const starts = matchings.map(({ unitOf, driverOf }) => {
    const line = new Line(lineSitesOf(fabric), [...cells.type]);
    cells.type.forEach((type, cell) => {
      const unit = unitOf[cell] ?? NONE;
      if (fabric.sites.type[unit] === type && line.objectAt[unit] === NONE) line.put(cell, unit);
    });
    const unmatched = line.siteOf.filter((site) => site === NONE).length;
    line.scatter(problem);
    const cost = new Unreachable(problem, line);
    return { line, driverOf, cost, matchCost: cost.total() + unmatched };
  });
  const { line, driverOf, cost } = starts.reduce((a, b) => (b.matchCost < a.matchCost ? b : a));
  const open = cost.wired.find((connection) => !cost.isServed(connection));
  for (const deviations of TRIES)
    if (cost.total() > 0)
      annealLine(problem, line, cost, {
        nets: nets.count,
        deviations,
        propose: (move, cell) => line.proposeSwap(move, cell, 1, problem.random),
      });
  const on = driverOf.filter((id) => id !== NONE);
  if (cost.total() === 0)
    return { sites: line.siteOf, preRoutes: new ExistingRoutes(fabric, WireMap.ofSwitches(fabric, on)) };
  const [from, to] = [nets.driver[connections.net[open!]], connections.cell[open!]];
  const latency = pipelineOf(design).distance[open!];
  return fail(
    'unplaceable',
    `This array has no way from ${cells.name[from]} to ${cells.name[to]} with ${latency} register${latency === 1 ? '' : 's'}.`,
    {
      ...cells.source[to],
      hint: 'Generate it again with refit totem, with this kernel among the others.',
    },
  );
}
