// An edit on a CGRA. Kept operations keep their units and phases, and most routes their registers: what comes after a
// new operation is put off by whole intervals.
import { members } from '../../../base/columns.js';
import { fail } from '../../../base/diagnostic.js';
import { NONE } from '../../../base/ids.js';
import { pinWire } from '../../../fabric/fabric.js';
import type { Placement } from '../../../place/placement.js';
import type { ExistingRoutes } from '../../../route/existing-routes.js';
import type { Problem } from '../../../timing/problem.js';
import { pipelineOf } from '../../kernel/dependences.js';
import { latenciesOf, misfitsOf, phaseOf, Stages } from '../../schedule/times.js';
import type { Patcher } from '../target.js';
import { registersOn, unrollingOf } from '../word/unroll.js';
import { leastLatency, Timetable } from './timetable.js';

/** A clock cycle of latency in a recurrence costs as much as this many elsewhere. */
const RECURRENCE_WEIGHT = 8;

/** The registers on each connection's existing route, or NONE. */
function keptLatencies({ fabric, design }: Problem, sites: Int32Array, existing: ExistingRoutes): Int32Array {
  const { nets, connections, pinChoices } = design;
  return connections.cell.map((cell, at) => {
    const [from, to] = [sites[nets.driver[connections.net[at]]], sites[cell]];
    const pin = to === NONE ? NONE : pinWire(fabric, to, pinChoices[connections.pins[at]].ports[0]);
    const path = from === NONE || to === NONE ? NONE : existing.pathBetween(pinWire(fabric, from, 0), pin);
    if (path === NONE) return NONE;
    return registersOn(
      fabric,
      existing.switches.items,
      existing.first.items[path],
      existing.first.items[path + 1],
    );
  });
}

/** Puts a cell on the free site from which its words travel and wait least. */
function putNear(table: Timetable, placement: Placement, cell: number): void {
  const { fabric, design, phases, from, to, isRecurrent } = table;
  const { siteOf, cellAt } = placement;
  const { abilities, memory } = pipelineOf(design);
  const edges = [...members(table.into, cell), ...members(table.outOf, cell)];
  const home =
    memory[cell] === NONE
      ? NONE
      : (siteOf.find((site, other) => site !== NONE && memory[other] === memory[cell]) ?? NONE);
  const isOpen = (site: number, unit = Math.floor(site / phases)): boolean =>
    cellAt[site] === NONE &&
    ((abilities[cell] >> unrollingOf(fabric).chip.unitKind[unit]) & 1) === 1 &&
    (memory[cell] === NONE ||
      (home === NONE
        ? cellAt.subarray(unit * phases, (unit + 1) * phases).every((each) => each === NONE)
        : Math.floor(home / phases) === unit));
  const cyclesAt = (site: number): number =>
    edges.reduce((sum, edge) => {
      const [a, b] = [from[edge], to[edge]].map((end) => (end === cell ? site : siteOf[end]));
      if (a === NONE || b === NONE) return sum;
      const need = leastLatency(fabric, a, b);
      return sum + (2 * need + phaseOf(b - a - need, phases)) * (isRecurrent[edge] ? RECURRENCE_WEIGHT : 1);
    }, 0);
  const free = [...cellAt.keys()].filter((site) => isOpen(site));
  if (free.length === 0) fail('unplaceable', `There is no free unit for ${design.cells.name[cell]}.`);
  const cycles = free.map(cyclesAt);
  placement.put(cell, free[cycles.indexOf(cycles.reduce((a, b) => Math.min(a, b)))]);
}

/**
 * Finds each operation's cycle. Soft constraints hold each connection at its existing latency, or else at its least.
 * Where they contradict each other, the cheapest is dropped.
 */
function retime(table: Timetable, sites: Int32Array, kept: Int32Array): Int32Array {
  const { fabric, design, phases, from, to } = table;
  const stages = new Stages(design, sites, phases);
  /** The cost of dropping each arc that is only a soft constraint. */
  const dropCost = new Map<number, number>();
  kept.forEach((latency, at) => {
    const need = leastLatency(fabric, sites[from[at]], sites[to[at]]);
    const fanout = table.outOf.first[from[at] + 1] - table.outOf.first[from[at]];
    stages.atLeast(at, need);
    if (latency === NONE) dropCost.set(stages.atMost(at, need + phases - 1), 0);
    else
      dropCost
        .set(stages.atMost(at, latency), 1 + 1 / fanout)
        .set(stages.atLeast(at, latency), 1 + 1 / fanout);
  });
  for (;;) {
    const solved = stages.solve();
    if (!Array.isArray(solved)) return solved;
    const softArcs = solved.filter((arc) => dropCost.has(arc));
    if (softArcs.length === 0) fail('unplaceable', 'The edit leaves a recurrence too long for its interval.');
    stages.arcs.weight[softArcs.reduce((a, b) => (dropCost.get(b)! < dropCost.get(a)! ? b : a))] = -Infinity;
  }
}

export const patchSchedule: Patcher = (problem, placement, existing) => {
  const { fabric, design } = problem;
  const { siteOf } = placement;
  const table = new Timetable(fabric, design);
  for (const cell of misfitsOf(fabric, design, siteOf)) placement.unplace(cell);
  const kept = keptLatencies(problem, siteOf, existing);
  // A constant or an input is placed near its readers, so it comes last.
  const isSource = (cell: number): number => Number(table.into.first[cell] === table.into.first[cell + 1]);
  const fresh = [...siteOf.keys()]
    .filter((cell) => siteOf[cell] === NONE)
    .sort((a, b) => isSource(a) - isSource(b));
  for (const cell of fresh) putNear(table, placement, cell);
  return { sites: siteOf, latency: latenciesOf(design, retime(table, siteOf, kept), table.phases) };
};
