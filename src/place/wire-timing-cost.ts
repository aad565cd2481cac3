// The annealer's usual cost, after T-VPlace (Marquardt, Betz and Rose): each net's bounding box, plus each connection's
// delay times its weight. It is in tiles of wirelength, as temperatures are, unless it is normalised as in the paper.
import { checkRange, type Groups, IntList } from '../base/columns.js';
import { NONE } from '../base/ids.js';
import { lookaheadOf } from '../fabric/lookahead.js';
import {
  cellsOnNets,
  dependsOnPlacement,
  type Positions,
  positionsOf,
  treeFactor,
} from '../timing/estimates.js';
import type { DesignOnFabric } from '../timing/portable.js';
import type { TotalledCost } from './anneal.js';
import { atLeast, BOX_COORDINATES, distanceIndex, halfPerimeter, pointBox, unite } from './boxes.js';
import type { Move, Placement } from './placement.js';
import type { Weights } from './weights.js';

/** Connections that pull less than this, in tiles a nanosecond, are left out. */
const LEAST_PULL = 0.5;
/** How much of a connection's own change in delay counts against its slack, and a cap on the effect per nanosecond. */
const SLACK_FEEDBACK = 1;
const MOST_STEEPNESS = 3;
/** Keeps the table of exponentials within single precision. */
const MOST_EXPONENT = 60;
/** A connection of more weight than this makes its cells critical. */
const CRITICAL_WEIGHT = 0.1;
/** With more pins, a net's box only grows between analyses: measuring it is slow, and one cell seldom shrinks it. */
const MOST_MEASURED_PINS = 24;

/** Prices a net's box by more than its size. */
export interface BoxPricer {
  /** The price of a box, used in place of its half perimeter. */
  priceOf(box: number): number;
  /** Receives each net's box and weight before each temperature. */
  update(boxes: Int32Array, weights: Float32Array): void;
}

export interface CostOptions {
  /** T-VPlace's timing tradeoff, from 0 to 1. With it, wirelength and timing are normalised by their last totals. */
  readonly tradeoff?: number;
  /** A factor on the usual weight of timing. It applies only without a tradeoff. */
  readonly timingWeight?: number;
  /** Every box is measured, however many pins it has. */
  readonly isExact?: boolean;
  /** What a net's half perimeter is multiplied by. */
  readonly netWeight?: (pins: number) => number;
  readonly congestion?: BoxPricer;
}

export class WireTimingCost implements TotalledCost {
  /** As of the last refresh: tiles of wire, and the sum of each connection's delay times its weight. */
  wire = 0;
  timing = 0;
  readonly cellsOf: Groups;
  readonly netsOf: Groups;
  /** Each cell's weighted connections: the cell at the other end, and the pull. */
  readonly firstLink: Int32Array;
  readonly linkCell: Int32Array;
  private readonly linkPull: Float32Array;
  /** 1 for each cell that may have one. Most do not. */
  private readonly isLinked: Uint8Array;
  /** The movable cells on heavily weighted connections, as of the last refresh. */
  readonly critical = new IntList();

  private readonly sitePoint: Int32Array;
  private readonly point: Int32Array;
  private readonly trialPoint: Int32Array;
  private readonly box: Int32Array;
  private readonly netWeight: Float32Array;
  /** What a connection of each length costs for each unit of pull. */
  private readonly delayCost: Float32Array;
  private steepness = 0;
  /** The cost of a tile of wirelength, and that of a nanosecond on a connection of weight 1. */
  private wireScale = 1;
  private timingScale: number;
  private readonly mostMeasuredPins: number;
  private readonly congestion?: BoxPricer;
  private readonly position: Positions;

  private readonly touchedNet: Int32Array;
  private readonly touchedBox: Int32Array;
  private touched = 0;
  /** Each net's index in `touchedNet`. It is valid only if the entry there is that net. */
  private readonly touchedAt: Int32Array;

  constructor(
    private readonly problem: DesignOnFabric,
    private readonly placement: Placement,
    private readonly weights: Weights,
    private readonly options: CostOptions = {},
  ) {
    const { tradeoff, timingWeight = 1, isExact, netWeight = treeFactor } = options;
    const { tuning } = problem.fabric;
    if (tradeoff === undefined) weights.exponent = tuning.criticalityExponent;
    this.timingScale =
      tradeoff ?? timingWeight * tuning.tilesPerNs(lookaheadOf(problem.fabric).siteDelay.at(-1)!);
    checkRange(
      'The number of columns or rows',
      Math.max(problem.fabric.width, problem.fabric.height),
      BOX_COORDINATES,
    );
    this.mostMeasuredPins = isExact ? problem.design.cells.count : MOST_MEASURED_PINS;
    this.congestion = options.congestion;
    const { cells, nets, connections } = problem.design;
    const { sites } = problem.fabric;
    ({ cellsOf: this.cellsOf, netsOf: this.netsOf } = cellsOnNets(problem.design));
    this.firstLink = new Int32Array(cells.count + 1);
    this.linkCell = new Int32Array(connections.count * 2);
    this.linkPull = new Float32Array(connections.count * 2);
    this.isLinked = new Uint8Array(cells.count);
    this.sitePoint = new Int32Array(sites.count).map((_, site) => pointBox(sites.x[site], sites.y[site]));
    this.point = new Int32Array(cells.count);
    this.trialPoint = new Int32Array(cells.count);
    this.box = new Int32Array(nets.count);
    this.touchedNet = new Int32Array(nets.count);
    this.touchedBox = new Int32Array(nets.count);
    this.touchedAt = new Int32Array(nets.count);
    const { first } = this.cellsOf;
    this.netWeight = new Float32Array(nets.count).map((_, net) => netWeight(first[net + 1] - first[net]));
    this.delayCost = new Float32Array(problem.fabric.width * problem.fabric.height);
    this.position = positionsOf(problem.fabric, placement.siteOf);
  }

  refresh(): void {
    this.measureBoxes();
    this.congestion?.update(this.box, this.netWeight);
    if (this.timingScale > 0) this.weights.update(this.position);
    if (this.options.tradeoff === undefined) this.tabulate();
    else this.normalise(this.options.tradeoff);
    if (this.timingScale > 0) this.relink();
  }

  /** Takes the cells' places from the placement, and keeps the weights. */
  measureBoxes(): void {
    const { sites } = this.problem.fabric;
    const { siteOf } = this.placement;
    for (let cell = 0; cell < siteOf.length; cell++) {
      this.point[cell] = this.trialPoint[cell] = this.sitePoint[siteOf[cell]];
      this.position.x[cell] = sites.x[siteOf[cell]];
      this.position.y[cell] = sites.y[siteOf[cell]];
    }
    this.wire = 0;
    for (let net = 0; net < this.box.length; net++) {
      this.box[net] = this.measure(net);
      if (this.box[net] !== 0) this.wire += this.netWeight[net] * halfPerimeter(this.box[net]);
    }
  }

  total(): number {
    return this.wire * this.wireScale + this.timing * this.timingScale;
  }

  delta({ cell: moved, to, count }: Move): number {
    for (let index = 0; index < count; index++) this.trialPoint[moved[index]] = this.sitePoint[to[index]];
    this.touched = 0;
    let delta = 0;
    for (let index = 0; index < count; index++)
      delta += this.wireScale * this.wireDelta(moved[index]) + this.timingDelta(moved[index]);
    return delta;
  }

  accept({ cell, count }: Move): void {
    for (let index = 0; index < count; index++) this.point[cell[index]] = this.trialPoint[cell[index]];
    for (let index = 0; index < this.touched; index++)
      this.box[this.touchedNet[index]] = this.touchedBox[index];
  }

  reject({ cell, count }: Move): void {
    for (let index = 0; index < count; index++) this.trialPoint[cell[index]] = this.point[cell[index]];
  }

  private measure(net: number): number {
    const { first, items } = this.cellsOf;
    const { trialPoint } = this;
    let box = 0;
    for (let pin = first[net], end = first[net + 1]; pin < end; pin++)
      box = unite(box, trialPoint[items[pin]]);
    return box;
  }

  private wireDelta(cell: number): number {
    const { first, items } = this.netsOf;
    const { touchedAt, touchedNet, touchedBox, congestion, mostMeasuredPins } = this;
    const firstPin = this.cellsOf.first;
    const point = this.point[cell];
    const trialPoint = this.trialPoint[cell];
    const retreats = ~atLeast(trialPoint, point);
    let delta = 0;
    for (let index = first[cell], end = first[cell + 1]; index < end; index++) {
      const net = items[index];
      let at = touchedAt[net];
      if (at >= this.touched || touchedNet[at] !== net) {
        at = touchedAt[net] = this.touched++;
        touchedNet[at] = net;
        touchedBox[at] = this.box[net];
      }
      const before = touchedBox[at];
      // A box shrinks only if the cell was on one of the sides that it draws back from.
      const mayShrink =
        (atLeast(point, before) & retreats) !== 0 && firstPin[net + 1] - firstPin[net] <= mostMeasuredPins;
      const after = mayShrink ? this.measure(net) : unite(before, trialPoint);
      touchedBox[at] = after;
      if (congestion === undefined)
        delta += this.netWeight[net] * (halfPerimeter(after) - halfPerimeter(before));
      else if (after !== before)
        delta += this.netWeight[net] * (congestion.priceOf(after) - congestion.priceOf(before));
    }
    return delta;
  }

  private timingDelta(cell: number): number {
    const { firstLink, linkCell, linkPull, point, trialPoint, delayCost } = this;
    const { width } = this.problem.fabric;
    let delta = 0;
    for (let link = firstLink[cell], end = firstLink[cell + 1]; link < end; link++) {
      const before = delayCost[distanceIndex(point[cell], point[linkCell[link]], width)];
      const after = delayCost[distanceIndex(trialPoint[cell], trialPoint[linkCell[link]], width)];
      delta += linkPull[link] * (after - before);
    }
    return delta;
  }

  /**
   * Incremental slack (Eguro and Hauck): between analyses, each nanosecond that a connection gains comes off its
   * slack, and its weight follows. For a high power of criticality that is an exponential, which a table holds.
   */
  private tabulate(): void {
    const { siteDelay } = lookaheadOf(this.problem.fabric);
    this.steepness = Math.min(
      MOST_STEEPNESS,
      MOST_EXPONENT / siteDelay.at(-1)!,
      (SLACK_FEEDBACK * this.weights.exponent) / this.weights.period,
    );
    siteDelay.forEach(
      (delay, index) => (this.delayCost[index] = Math.exp(this.steepness * delay) / this.steepness),
    );
  }

  private normalise(tradeoff: number): void {
    const { weight, delay } = this.weights;
    this.delayCost.set(lookaheadOf(this.problem.fabric).siteDelay);
    this.timing = weight.reduce((sum, each, connection) => sum + each * delay[connection], 0);
    this.wireScale = (1 - tradeoff) / Math.max(1, this.wire);
    this.timingScale = tradeoff / (this.timing || 1);
  }

  private relink(): void {
    const { cells, nets, connections } = this.problem.design;
    const { inputs, outputs } = cells;
    const { weight } = this.weights;
    const { isLinked, timingScale } = this;
    const leastPull = this.options.tradeoff === undefined ? LEAST_PULL : 0;
    isLinked.fill(0);
    for (let connection = 0; connection < connections.count; connection++)
      if (weight[connection] * timingScale > leastPull)
        isLinked[connections.cell[connection]] = isLinked[nets.driver[connections.net[connection]]] = 1;
    this.critical.length = 0;
    for (let cell = 0; cell < cells.count; cell++) {
      this.firstLink[cell + 1] = this.firstLink[cell];
      if (!isLinked[cell]) continue;
      for (let index = inputs.first[cell]; index < inputs.first[cell + 1]; index++) {
        this.link(cell, inputs.items[index], nets.driver[connections.net[inputs.items[index]]]);
      }
      for (let index = outputs.first[cell]; index < outputs.first[cell + 1]; index++) {
        const net = outputs.items[index];
        for (
          let connection = nets.firstConnection[net];
          connection < nets.firstConnection[net + 1];
          connection++
        ) {
          this.link(cell, connection, connections.cell[connection]);
        }
      }
    }
  }

  private link(cell: number, connection: number, other: number): void {
    const pull = this.weights.weight[connection] * this.timingScale;
    const isPlain = this.options.tradeoff !== undefined;
    if (
      pull <= (isPlain ? 0 : LEAST_PULL) ||
      other === cell ||
      !dependsOnPlacement(this.problem.design, connection)
    )
      return;
    const { critical } = this;
    const isListed = critical.length > 0 && critical.items[critical.length - 1] === cell;
    const isFixed = this.problem.design.cells.fixedSite[cell] !== NONE;
    if (this.weights.weight[connection] > CRITICAL_WEIGHT && !isListed && !isFixed) critical.push(cell);
    const link = this.firstLink[cell + 1]++;
    this.linkCell[link] = other;
    const present =
      this.delayCost[distanceIndex(this.point[cell], this.point[other], this.problem.fabric.width)];
    this.linkPull[link] = isPlain ? pull : pull / (this.steepness * present);
  }
}
