// Triptych's placer (Ebeling, McMurchie, Hauck and Burns). Its cost is wirelength, a penalty for crowding the inputs
// that routing needs, and a penalty for pairs of blocks that their neighbours cannot feed. Montage adds a penalty for
// forks. The weights are retuned, as the papers' are for a normalised cost, and connections are not weighted for delay.
import { IntList } from '../../../base/columns.js';
import { NONE } from '../../../base/ids.js';
import { tileAt } from '../../../fabric/fabric.js';
import type { TotalledCost } from '../../../place/anneal.js';
import type { FlatPlacer } from '../../../place/flat.js';
import { scatter } from '../../../place/global.js';
import type { Move, Placement } from '../../../place/placement.js';
import { cellsOnNets } from '../../../timing/estimates.js';
import type { Problem } from '../../../timing/problem.js';
import { annealAsVplace } from '../../place/vplace.js';
import { branchesInto, type Fork, forksOf } from '../../route/forks.js';
import { knobsIn } from '../../settings.js';
import { sizeOf } from '../sized.js';
import { flowAt, verticalInputsOf } from './architecture.js';
import { Distances } from './distances.js';
import { Feeding, NO_FEEDER } from './local.js';

/** Inputs in use for each block of a 3 by 3 window, above which it is crowded. */
const PEG_THRESHOLD = 0.85;
/** The penalties' weights, in hops of wire. */
const PEG_WEIGHT = 8;
const LOCAL_WEIGHT = 15;
const FORK_WEIGHT = 20;
/** The share of a net's wire that goes by its furthest sinks, against its mean one. */
const EXTENT_SHARE = 0.9;
const MOVES_FACTOR = 2;

/**
 * The cost is a sum of terms: one for each net, then two for each tile, its window and the feeding of its pair or pad.
 */
class TriptychCost implements TotalledCost {
  private readonly siteOf: Int32Array;
  private readonly cellAt: Int32Array;
  private readonly values: Float64Array;
  private readonly trial: Float64Array;
  private readonly touched = new IntList();
  private readonly isTouched: Uint8Array;
  private readonly distances: Distances;
  private readonly feeding: Feeding;
  private readonly extents = new Float32Array(4);
  private readonly meanPegs: number;

  constructor(
    private readonly problem: Problem,
    placement: Placement,
  ) {
    const { fabric, design } = problem;
    const { columns, rows, channelWidth } = sizeOf(fabric);
    this.siteOf = placement.siteOf.slice();
    this.cellAt = new Int32Array(fabric.width * fabric.height).fill(NONE);
    this.siteOf.forEach((site, cell) => (this.cellAt[this.tileOf(site)] = cell));
    this.distances = new Distances(fabric);
    this.feeding = new Feeding(design, verticalInputsOf(channelWidth));
    this.meanPegs = design.connections.count / (columns * rows);
    this.values = new Float64Array(design.nets.count + 2 * this.cellAt.length).map((_, term) =>
      this.valueOf(term),
    );
    this.trial = this.values.slice();
    this.isTouched = new Uint8Array(this.values.length);
  }

  total(): number {
    return this.values.reduce((sum, value) => sum + value, 0);
  }

  refresh(): void {}

  delta(move: Move): number {
    const { touched, trial, values } = this;
    this.shift(move, move.from, move.to);
    touched.length = 0;
    const { first, items } = cellsOnNets(this.problem.design).netsOf;
    for (let index = 0; index < move.count; index++) {
      for (let at = first[move.cell[index]]; at < first[move.cell[index] + 1]; at++) this.touch(items[at]);
      this.touchAround(move.from[index]);
      this.touchAround(move.to[index]);
    }
    let delta = 0;
    for (let index = 0; index < touched.length; index++) {
      const term = touched.items[index];
      this.isTouched[term] = 0;
      delta += (trial[term] = this.valueOf(term)) - values[term];
    }
    return delta;
  }

  accept(): void {
    const { touched } = this;
    for (let index = 0; index < touched.length; index++)
      this.values[touched.items[index]] = this.trial[touched.items[index]];
  }

  reject(move: Move): void {
    this.shift(move, move.to, move.from);
  }

  private tileOf(site: number): number {
    const { fabric } = this.problem;
    return tileAt(fabric, fabric.sites.x[site], fabric.sites.y[site]);
  }

  private shift({ cell, count }: Move, from: Int32Array, to: Int32Array): void {
    for (let index = 0; index < count; index++) this.cellAt[this.tileOf(from[index])] = NONE;
    for (let index = 0; index < count; index++)
      this.cellAt[this.tileOf((this.siteOf[cell[index]] = to[index]))] = cell[index];
  }

  private touch(term: number): void {
    if (!this.isTouched[term]) this.touched.push(term);
    this.isTouched[term] = 1;
  }

  private touchAround(site: number): void {
    const { fabric, design } = this.problem;
    const { x, y } = fabric.sites;
    for (let row = Math.max(0, y[site] - 1); row <= Math.min(fabric.height - 1, y[site] + 1); row++) {
      for (
        let column = Math.max(0, x[site] - 1);
        column <= Math.min(fabric.width - 1, x[site] + 1);
        column++
      ) {
        const term = design.nets.count + 2 * tileAt(fabric, column, row);
        this.touch(term);
        if (column <= x[site] || column === fabric.width - 1) this.touch(term + 1);
      }
    }
  }

  private valueOf(term: number): number {
    const { fabric, design } = this.problem;
    const knobs = knobsIn(this.problem);
    if (term < design.nets.count) return this.wireOf(term) + this.forkPenalty(forksOf(design)?.get(term));
    const tile = (term - design.nets.count) >> 1;
    const x = tile % fabric.width;
    const y = (tile - x) / fabric.width;
    if ((term - design.nets.count) % 2 === 0) return PEG_WEIGHT * this.crowdingAt(x, y);
    return (knobs.localWeight ?? LOCAL_WEIGHT) * (this.isUnroutablePair(x, y) + this.isUnroutablePad(x, y));
  }

  private wireOf(net: number): number {
    const { nets, connections } = this.problem.design;
    const { x, y } = this.problem.fabric.sites;
    const { extents } = this;
    const from = this.siteOf[nets.driver[net]];
    let sum = (extents[0] = extents[1] = extents[2] = extents[3] = 0);
    for (
      let connection = nets.firstConnection[net];
      connection < nets.firstConnection[net + 1];
      connection++
    ) {
      const to = this.siteOf[connections.cell[connection]];
      const distance = this.distances.between(x[from], y[from], x[to], y[to]);
      const quadrant = (x[to] > x[from] ? 1 : 0) + (y[to] > y[from] ? 2 : 0);
      extents[quadrant] = Math.max(extents[quadrant], distance);
      sum += distance;
    }
    const mean = sum / (nets.firstConnection[net + 1] - nets.firstConnection[net]);
    return EXTENT_SHARE * (extents[0] + extents[1] + extents[2] + extents[3]) + (1 - EXTENT_SHARE) * mean;
  }

  /** The penalty falls as more of a symmetric fork's cells can branch from one wire. */
  private forkPenalty(fork: Fork | undefined): number {
    if (fork === undefined || fork.isOrdered) return 0;
    const { fabric, design } = this.problem;
    const knobs = knobsIn(this.problem);
    const shares = new Map<string, number>();
    let most = 0;
    for (const connection of fork.connections) {
      for (const key of branchesInto(fabric, this.siteOf[design.connections.cell[connection]]).keys()) {
        shares.set(key, (shares.get(key) ?? 0) + 1);
        most = Math.max(most, shares.get(key)!);
      }
    }
    const strays = fork.connections.length - most;
    return (
      FORK_WEIGHT * (knobs.forkPenalty === 'binary' && strays > 0 ? fork.connections.length - 1 : strays)
    );
  }

  private isLogic(x: number, y: number): boolean {
    const { width, height } = this.problem.fabric;
    return x > 0 && x < width - 1 && y >= 0 && y < height;
  }

  /** Beyond the edge, blocks are as full as the mean. */
  private crowdingAt(x: number, y: number): number {
    const { fabric, design } = this.problem;
    const knobs = knobsIn(this.problem);
    let pegs = 0;
    for (let row = y - 1; row <= y + 1; row++) {
      for (let column = x - 1; column <= x + 1; column++) {
        if (!this.isLogic(column, row)) pegs += this.meanPegs;
        else if (this.cellAt[tileAt(fabric, column, row)] !== NONE)
          pegs += design.cells.dataLoad[this.cellAt[tileAt(fabric, column, row)]];
      }
    }
    return Math.max(0, pegs / 9 - (knobs.pegThreshold ?? PEG_THRESHOLD)) ** 2;
  }

  private logicAt(x: number, y: number): number {
    return this.isLogic(x, y) ? this.cellAt[tileAt(this.problem.fabric, x, y)] : NONE;
  }

  /** An empty pad feeds nothing. In the outer rows the feeders are to the sides, and are taken to be free. */
  private feederAt(x: number, y: number): number {
    const { fabric } = this.problem;
    if (y < 0 || y >= fabric.height) return NONE;
    const cell = x < fabric.width ? this.cellAt[tileAt(fabric, x, y)] : NONE;
    return cell === NONE && !this.isLogic(x, y) ? NO_FEEDER : cell;
  }

  private isUnroutablePair(x: number, y: number): number {
    const first = this.logicAt(x, y);
    const second = this.logicAt(x + 1, y);
    if (flowAt(x, y) > 0 || (first === NONE && second === NONE)) return 0;
    for (let at = 0; at < 4; at++)
      this.feeding.feeders[at] = this.feederAt(x + (at & 1), at < 2 ? y - 1 : y + 1);
    return this.feeding.servesPair(first, second) ? 0 : 1;
  }

  private isUnroutablePad(x: number, y: number): number {
    const pad = this.cellAt[tileAt(this.problem.fabric, x, y)];
    if (pad === NONE || this.isLogic(x, y)) return 0;
    const inwards = x === 0 ? 1 : -1;
    for (let at = 0; at < 4; at++) {
      const row = y - 1 + at;
      const isFeeder = at < 3 && this.isLogic(x + inwards, row) && flowAt(x + inwards, row) !== inwards;
      this.feeding.feeders[at] = isFeeder ? this.logicAt(x + inwards, row) : NO_FEEDER;
    }
    return this.feeding.servesPad(pad) ? 0 : 1;
  }
}

export const TRIPTYCH: FlatPlacer = {
  start: scatter,
  finish: (problem, placement) =>
    annealAsVplace(problem, placement, new TriptychCost(problem, placement), { movesFactor: MOVES_FACTOR }),
};
