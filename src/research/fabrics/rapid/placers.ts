// RaPiD's placers (Sharma and others). The cutsize placer ignores latency. PipePlace anneals each net's registers too,
// onto bus connectors, and leaves the router free to put them elsewhere.
import { largest, range } from '../../../base/arrays.js';
import { type Groups, groupsOf, members } from '../../../base/columns.js';
import { NONE } from '../../../base/ids.js';
import { type Design, isWired } from '../../../design/design.js';
import type { Fabric } from '../../../fabric/fabric.js';
import type { Problem } from '../../../timing/problem.js';
import { pipelineOf } from '../../kernel/dependences.js';
import { UNIT_KINDS } from '../../kernel/opcodes.js';
import { knobsIn } from '../../settings.js';
import { sizeOf } from '../sized.js';
import type { Patcher } from '../target.js';
import { annealLine, Line, type LineSites, lineSitesOf } from '../word/line.js';
import { unrollingOf } from '../word/unroll.js';
import { CutCost, type CutPricing } from './cut-cost.js';
import { shortTracksOf } from './chip.js';

const MAX_CUT_WEIGHT = 0.3;
const SPILLOVER = { none: 0, half: 0.5, full: 1 };
const CONNECTOR = UNIT_KINDS.length;

/** What is annealed. The movable objects are the cells, and then the connectors that they need. */
interface Plan {
  typeOf: number[];
  signals: Groups;
}

/**
 * A net's readers share its registers: it is cut into a signal for each connector on the way. A unit's own register
 * gives the first delay. Once the connectors run out, a net is planned as if it had none.
 */
function planOf(design: Design, connectors: number, registersInEach: number): Plan {
  const { cells, nets, connections } = design;
  const pipeline = pipelineOf(design);
  const typeOf = [...cells.type];
  const signals: number[][] = [];
  for (let net = 0; net < nets.count; net++) {
    const own = Array.from(
      { length: nets.firstConnection[net + 1] - nets.firstConnection[net] },
      (_, at) => nets.firstConnection[net] + at,
    );
    if (!isWired(design, own[0])) continue;
    own.sort((a, b) => pipeline.distance[a] - pipeline.distance[b]);
    signals.push([nets.driver[net]]);
    let latency = Math.min(1, pipeline.distance[own[0]]);
    for (const connection of own) {
      while (latency < pipeline.distance[connection] && typeOf.length - cells.count < connectors) {
        latency = Math.min(latency + registersInEach, pipeline.distance[connection]);
        signals.at(-1)!.push(typeOf.length);
        signals.push([typeOf.push(CONNECTOR) - 1]);
      }
      signals.at(-1)!.push(connections.cell[connection]);
    }
  }
  return { typeOf, signals: groupsOf(signals) };
}

/** A signal between connectors of different tracks must go by a register that can change tracks. */
function detours(fabric: Fabric, sites: LineSites, { first, items }: Groups): CutPricing['widen'] {
  const { track } = unrollingOf(fabric).chip.connectors!;
  const changers = sites.place.filter((_, site) => sites.type[site] === UNIT_KINDS.indexOf('register'));
  const places = range(1 + largest(sites.place));
  const nextChanger = Int32Array.from(
    places,
    (place) => changers.find((each) => each >= place) ?? changers.at(-1)!,
  );
  const lastChanger = Int32Array.from(
    places,
    (place) => changers.findLast((each) => each <= place) ?? changers[0],
  );
  return (signal, siteOf, span) => {
    const from = siteOf[items[first[signal]]] - fabric.sites.count;
    const to = siteOf[items[first[signal + 1] - 1]] - fabric.sites.count;
    if (from < 0 || to < 0 || track[from] === track[to]) return;
    const left = lastChanger[span[1]];
    const right = nextChanger[span[0]];
    if (span[0] - left < right - span[1]) span[0] = Math.min(span[0], left);
    else span[1] = Math.max(span[1], right);
  };
}

function place(problem: Problem, plansRegisters: boolean): Int32Array {
  const { fabric, design } = problem;
  const knobs = knobsIn(problem);
  const { place: connectorPlaces, registers, spacing } = unrollingOf(fabric).chip.connectors!;
  const units = lineSitesOf(fabric);
  const sites = {
    type: [...units.type, ...connectorPlaces.map(() => CONNECTOR)],
    place: [...units.place, ...connectorPlaces],
  };
  const { typeOf, signals } = planOf(
    design,
    plansRegisters && registers > 0 ? connectorPlaces.length : 0,
    registers,
  );
  const line = new Line(sites, typeOf);
  line.scatter(problem);
  const cost = new CutCost(line, signals, {
    maxCutWeight: knobs.maxCutWeight ?? MAX_CUT_WEIGHT,
    spillover: SPILLOVER[knobs.spillover ?? 'none'] * spacing,
    freeShort: knobs.freeShort ? shortTracksOf(sizeOf(fabric).channelWidth) : 0,
    widen: plansRegisters ? detours(fabric, sites, signals) : undefined,
  });
  annealLine(problem, line, cost, { nets: signals.first.length - 1 });
  return line.siteOf.slice(0, design.cells.count);
}

export const placeByCutsize = (problem: Problem): Int32Array => place(problem, false);
export const pipePlace = (problem: Problem): Int32Array => place(problem, true);

/** The most nets that cross one cut. */
export function maxCutOf(fabric: Fabric, design: Design, sites: Int32Array): number {
  const { typeOf, signals } = planOf(design, 0, 0);
  const line = new Line(lineSitesOf(fabric), typeOf);
  sites.forEach((site, cell) => line.put(cell, site));
  return new CutCost(line, signals, { maxCutWeight: 1, spillover: 0, freeShort: 0 }).maxCut;
}

/** Each new cell takes the free site that lengthens its nets least. Cells with placed neighbours go first. */
export const patchAlongLine: Patcher = ({ fabric, design }, placement) => {
  const { place: placeOf, type } = lineSitesOf(fabric);
  const { siteOf, cellAt } = placement;
  const { signals } = planOf(design, 0, 0);
  const nets = Array.from({ length: signals.first.length - 1 }, (_, signal) => members(signals, signal));
  const spansOf = (cell: number): number[][] =>
    nets
      .filter((objects) => objects.includes(cell) && objects.some((other) => siteOf[other] !== NONE))
      .map((objects) => [...objects].flatMap((other) => placeOf[siteOf[other]] ?? []))
      .map((places) => [Math.min(...places), Math.max(...places)]);
  for (let left; (left = [...siteOf.keys()].filter((cell) => siteOf[cell] === NONE)).length > 0;) {
    const cell = left.find((each) => spansOf(each).length > 0) ?? left[0];
    const spans = spansOf(cell);
    const added = (site: number): number =>
      spans.reduce((sum, [low, high]) => sum + Math.max(0, low - placeOf[site], placeOf[site] - high), 0);
    const free = [...type.keys()].filter(
      (site) => type[site] === design.cells.type[cell] && cellAt[site] === NONE,
    );
    placement.put(
      cell,
      free.reduce((a, b) => (added(b) < added(a) ? b : a)),
    );
  }
  return { sites: siteOf };
};
