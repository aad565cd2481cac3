// The bound-to-bound spring model of a design, solved along one axis at a time.
import type { Groups } from '../base/columns.js';
import { NONE } from '../base/ids.js';
import type { Design } from '../design/design.js';
import { cellsOnNets, dependsOnPlacement, treeFactor } from '../timing/estimates.js';
import type { MovableObjects } from './global.js';
import { Springs } from './springs.js';

const SOLVER_ITERATIONS = 8;
/** The pull of a fully critical connection. */
const CRITICAL_PULL = 15;
/** A connection that pulls less gets no spring of its own. */
const LEAST_PULL = 0.02;
/** In tiles. Springs stiffen as they shorten, down to this length. */
const SHORTEST_SPRING = 1;

export interface Pulls {
  /** That of each cell's anchor, where a two-pin net pulls with 1. */
  anchorPull: number;
  /** Each connection's timing weight. */
  weight: Float32Array;
}

export class SpringModel {
  private readonly objectOf: Int32Array;
  private readonly shift: Float64Array;
  private readonly springs: Springs;
  private readonly cellsOf: Groups;

  constructor(
    private readonly design: Design,
    private readonly objects: MovableObjects,
  ) {
    this.objectOf = objects.objectOf;
    this.shift = new Float64Array(objects.count);
    this.cellsOf = cellsOnNets(design).cellsOf;
    this.springs = new Springs(objects.count, this.cellsOf.items.length * 2 + design.connections.count);
  }

  /** Moves the cells' coordinates `at` towards equilibrium. */
  solve(at: Float32Array, anchors: Float32Array, { anchorPull, weight }: Pulls): void {
    this.springs.clear();
    this.addNets(at);
    this.addConnections(at, weight);
    this.addAnchors(at, anchors, anchorPull);
    this.springs.solve(this.shift, SOLVER_ITERATIONS);
    this.objects.shift(at, this.shift);
  }

  private link(at: Float32Array, a: number, b: number, pull: number): void {
    const stretch = at[b] - at[a];
    this.springs.add(
      this.objectOf[a],
      this.objectOf[b],
      stretch,
      pull / Math.max(SHORTEST_SPRING, Math.abs(stretch)),
    );
  }

  private addNets(at: Float32Array): void {
    const { first, items } = this.cellsOf;
    for (let net = 0; net < first.length - 1; net++) {
      const pins = first[net + 1] - first[net];
      if (pins < 2) continue;
      let lowest = items[first[net]];
      let highest = lowest;
      for (let pin = first[net] + 1; pin < first[net + 1]; pin++) {
        if (at[items[pin]] < at[lowest]) lowest = items[pin];
        else if (at[items[pin]] >= at[highest]) highest = items[pin];
      }
      const pull = treeFactor(pins) / (pins - 1);
      for (let pin = first[net]; pin < first[net + 1]; pin++) {
        if (items[pin] !== lowest) this.link(at, lowest, items[pin], pull);
        if (items[pin] !== lowest && items[pin] !== highest) this.link(at, items[pin], highest, pull);
      }
    }
  }

  private addConnections(at: Float32Array, weight: Float32Array): void {
    const { design } = this;
    const { nets, connections } = design;
    for (let connection = 0; connection < connections.count; connection++) {
      const pull = weight[connection] * CRITICAL_PULL;
      if (pull < LEAST_PULL || !dependsOnPlacement(design, connection)) continue;
      this.link(at, nets.driver[connections.net[connection]], connections.cell[connection], pull);
    }
  }

  private addAnchors(at: Float32Array, anchor: Float32Array, anchorPull: number): void {
    const { objectOf, springs } = this;
    for (let cell = 0; cell < objectOf.length; cell++) {
      const stretch = anchor[cell] - at[cell];
      springs.add(objectOf[cell], NONE, stretch, anchorPull / Math.max(SHORTEST_SPRING, Math.abs(stretch)));
    }
  }
}
