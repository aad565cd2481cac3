// Liquid (Vansteenkiste): global placement by gradient steps instead of exact solves, which spreading would undo
// anyway. Each net is one spring between its two outermost cells. The paper leaves the step and momentum open.
// Unlike the paper's, the anchors tighten with the square of the phase, and large nets weigh more.
import { type Groups, IntList } from '../base/columns.js';
import { NONE } from '../base/ids.js';
import { cellsOnNets, dependsOnPlacement, treeFactor } from '../timing/estimates.js';
import type { Problem } from '../timing/problem.js';
import { type GlobalPlacer, MovableObjects } from './global.js';
import type { TimingWeights } from './weights.js';

const PHASES = 40;
const STEPS_FOR_EACH_PHASE_LEFT = 0.3;
const STEP = 0.5;
const MOMENTUM = 0.5;
/** The share of a step that goes towards the spread position, in the last phase. */
const LAST_ANCHOR = 0.7;
/** In tiles: the force of a spring that is stretched without end. */
const MOST_FORCE = 30;
/** The weight of a fully critical connection's spring, where a net's is 1, and the least that is worth a spring. */
const CRITICAL_WEIGHT = 15;
const LEAST_WEIGHT = 0.1;

class Descent {
  // For each object and direction, up then down: the weight of the springs pulling that way, and their weighted force.
  private readonly weight: Float32Array;
  private readonly force: Float32Array;
  private readonly speed: Float64Array;
  /** How far each object is from its spread position, summed over its cells, and the number of its cells. */
  private readonly anchorOffset: Float32Array;
  private readonly size: Float32Array;
  private readonly cellsOf: Groups;
  private readonly netWeight: Float32Array;
  private readonly critical = new IntList();

  constructor(
    private readonly problem: Problem,
    private readonly objects: MovableObjects,
    private readonly weights: TimingWeights,
  ) {
    this.weight = new Float32Array(objects.count * 2);
    this.force = new Float32Array(objects.count * 2);
    this.anchorOffset = new Float32Array(objects.count);
    this.size = new Float32Array(objects.count);
    this.speed = new Float64Array(objects.count);
    const { first } = (this.cellsOf = cellsOnNets(problem.design).cellsOf);
    this.netWeight = new Float32Array(first.length - 1).map((_, net) =>
      treeFactor(first[net + 1] - first[net]),
    );
    for (const object of objects.objectOf) if (object !== NONE) this.size[object]++;
  }

  analyse(): void {
    const { design } = this.problem;
    this.weights.update(this.objects.spread);
    this.critical.length = 0;
    for (let connection = 0; connection < design.connections.count; connection++)
      if (
        this.weights.weight[connection] * CRITICAL_WEIGHT > LEAST_WEIGHT &&
        dependsOnPlacement(design, connection)
      )
        this.critical.push(connection);
  }

  /** Takes gradient steps with momentum along one axis. */
  descend(at: Float32Array, anchor: Float32Array, anchorShare: number, steps: number): void {
    const { speed, anchorOffset, size } = this;
    speed.fill(0);
    for (let step = 0; step < steps; step++) {
      this.gather(at, anchor);
      for (let object = 0; object < speed.length; object++) {
        const towardsAnchor = (anchorShare * anchorOffset[object]) / size[object];
        speed[object] =
          MOMENTUM * speed[object] + STEP * (towardsAnchor + (1 - anchorShare) * this.slopeAt(object));
      }
      this.objects.shift(at, speed);
    }
  }

  /** An object goes where more weight pulls, by the mean force there: summing the forces would favour long nets. */
  private slopeAt(object: number): number {
    const { weight, force } = this;
    const up = weight[object * 2];
    const down = weight[object * 2 + 1];
    if (up > down) return force[object * 2] / up;
    if (down > up) return -force[object * 2 + 1] / down;
    return up > 0 ? (force[object * 2] - force[object * 2 + 1]) / (up + down) : 0;
  }

  private gather(at: Float32Array, anchor: Float32Array): void {
    const { nets, connections } = this.problem.design;
    const { first, items } = this.cellsOf;
    const { objectOf } = this.objects;
    const { critical, anchorOffset } = this;
    this.weight.fill(0);
    this.force.fill(0);
    anchorOffset.fill(0);
    for (let net = 0; net < nets.count; net++) {
      const end = first[net + 1];
      if (end === first[net]) continue;
      let lowest = items[first[net]];
      let highest = lowest;
      for (let pin = first[net] + 1; pin < end; pin++) {
        const cell = items[pin];
        if (at[cell] < at[lowest]) lowest = cell;
        else if (at[cell] > at[highest]) highest = cell;
      }
      this.pull(objectOf[lowest], objectOf[highest], at[highest] - at[lowest], this.netWeight[net]);
    }
    for (let index = 0; index < critical.length; index++) {
      const connection = critical.items[index];
      const driver = nets.driver[connections.net[connection]];
      const reader = connections.cell[connection];
      const weight = this.weights.weight[connection] * CRITICAL_WEIGHT;
      if (at[driver] < at[reader])
        this.pull(objectOf[driver], objectOf[reader], at[reader] - at[driver], weight);
      else this.pull(objectOf[reader], objectOf[driver], at[driver] - at[reader], weight);
    }
    for (let cell = 0; cell < objectOf.length; cell++)
      if (objectOf[cell] !== NONE) anchorOffset[objectOf[cell]] += anchor[cell] - at[cell];
  }

  private pull(lower: number, upper: number, stretch: number, weight: number): void {
    if (lower === upper) return;
    const force = (weight * stretch * MOST_FORCE) / (2 * stretch + MOST_FORCE);
    if (lower !== NONE) {
      this.weight[lower * 2] += weight;
      this.force[lower * 2] += force;
    }
    if (upper !== NONE) {
      this.weight[upper * 2 + 1] += weight;
      this.force[upper * 2 + 1] += force;
    }
  }
}

export const liquidIn =
  (phases: number): GlobalPlacer =>
  (problem, placement, weights) => {
    const objects = new MovableObjects(problem, placement);
    const { solved, spread } = objects;
    const descent = new Descent(problem, objects, weights);
    for (let phase = 0; phase < phases; phase++) {
      problem.monitor.poll();
      const anchorShare = LAST_ANCHOR * (phase / (phases - 1)) ** 2;
      if (phase > 0) descent.analyse();
      descent.descend(
        solved.x,
        spread.x,
        anchorShare,
        Math.ceil(STEPS_FOR_EACH_PHASE_LEFT * (phases - phase)),
      );
      descent.descend(
        solved.y,
        spread.y,
        anchorShare,
        Math.ceil(STEPS_FOR_EACH_PHASE_LEFT * (phases - phase)),
      );
      objects.spreadOut('regions');
    }
    return spread;
  };

export const liquid = liquidIn(PHASES);
