// A* from a net's tree to the cheapest pin that a connection may use. Offering several pins of a LUT is
// how pins get swapped.
import { Heap } from '../base/heap.js';
import { NONE, type SiteId, type TileId, type WireId } from '../base/ids.js';
import type { PinChoice } from '../design/design.js';
import {
  DELAY_STRIDE,
  type Fabric,
  gapX,
  gapY,
  pinWire,
  positionX,
  positionY,
  switchPosition,
  tileAt,
  wireDelay,
} from '../fabric/fabric.js';
import { type Lookahead, lookaheadOf } from '../fabric/lookahead.js';
import { infoOf, POSITION_SHIFT, ROW_SHIFT, shiftOf, WIRE_SHIFT } from '../fabric/switches.js';
import type { Congestion } from './congestion.js';
import type { Fence } from './fence.js';
import type { NetTree } from './net-tree.js';
import { MOST_STAMP, Spares } from './spares.js';
import { TreeIndex } from './tree-index.js';

export interface Guide {
  /** A factor on the lookahead. Above 1 it falls to 1 with criticality. */
  readonly astarFactor: number;
  /** The wire cost from a wire to a tile, in place of the measured lookahead. It knows nothing of delay. */
  readonly costToTile?: (wire: WireId, tile: TileId) => number;
}

const ONE_PIN: PinChoice = { ports: [0], delays: [0] };

/** Tiles that a path may stray beyond its driver's distance from the pin. A blocked search would flood the chip. */
const DETOUR = 5;
/**
 * Tiles beyond the tree's nearest wire from which a search still starts, and the criticality at which it starts from
 * the whole tree.
 */
const SEED_MARGIN = 3;
const SEED_ALL_CRITICALITY = 0.6;

interface Arrays {
  reachedBy: Int32Array;
  cost: Float32Array;
  state: Int32Array;
  goal: Int32Array;
  goalChoice: Uint8Array;
  stamp: number;
}

const SPARES = new Spares<Arrays>(({ wires: { count } }) => ({
  reachedBy: new Int32Array(count),
  cost: new Float32Array(count),
  state: new Int32Array(count),
  goal: new Int32Array(count),
  goalChoice: new Uint8Array(count),
  stamp: 0,
}));

export class PathSearch {
  /** The switch by which the search reached each wire. */
  readonly reachedBy: Int32Array;
  /** Wires taken from the queue so far: the measure of a router's work. */
  expansions = 0;

  /** If set, the one wire of the tree that searches start from. */
  start: WireId = NONE;
  /** If set, what it costs to branch from each wire of the tree, which is otherwise free. */
  branchCosts?: Float32Array;

  private readonly lookahead: Lookahead;
  private readonly index: TreeIndex;
  private readonly heap = new Heap();
  private readonly cost: Float32Array;
  /** A wire is queued when this equals the stamp, and expanded when it is one more. */
  private readonly state: Int32Array;
  private readonly goal: Int32Array;
  private readonly goalChoice: Uint8Array;
  private stamp: number;
  private pins: PinChoice = { ports: [], delays: [] };
  private goalPosition = 0;
  private criticality = 0;
  private astarFactor = 1;
  private goalTile: TileId = 0;

  constructor(
    private readonly fabric: Fabric,
    private readonly congestion: Congestion,
    private readonly tree: NetTree,
    private readonly guide: Guide,
    private readonly fence?: Fence,
  ) {
    const spare = SPARES.take(fabric);
    this.lookahead = lookaheadOf(fabric);
    this.index = new TreeIndex(fabric, tree);
    this.reachedBy = spare.reachedBy;
    this.state = spare.state;
    this.goal = spare.goal;
    this.cost = spare.cost;
    this.goalChoice = spare.goalChoice;
    this.stamp = spare.stamp;
  }

  release(): void {
    const { fabric, reachedBy, cost, state, goal, goalChoice, stamp } = this;
    if (stamp < MOST_STAMP) SPARES.giveBack(fabric, { reachedBy, cost, state, goal, goalChoice, stamp });
  }

  /** Which of the connection's pins a wire that `find` returned is. */
  choiceAt(wire: WireId): number {
    return this.goalChoice[wire];
  }

  /** The pin wire reached, or NONE. Criticality weighs delay against congestion. */
  find(site: SiteId, pins: PinChoice, criticality: number, detour = DETOUR): WireId {
    const { goal, tree } = this;
    const stamp = (this.stamp += 2);
    for (let choice = 0; choice < pins.ports.length; choice++) {
      const wire = pinWire(this.fabric, site, pins.ports[choice]);
      goal[wire] = stamp;
      this.goalChoice[wire] = choice;
      this.goalPosition = switchPosition(this.fabric.wires.box[wire]);
      if (tree.has(wire)) return wire;
    }
    const pin = this.seek(pins, criticality, detour);
    return pin === NONE && detour === DETOUR ? this.find(site, pins, criticality, DELAY_STRIDE) : pin;
  }

  /** As `find`, for a path to any wire, with no regard for delay. */
  findWire(wire: WireId): WireId {
    this.goal[wire] = this.stamp += 2;
    this.goalChoice[wire] = this.cost[wire] = 0;
    this.goalPosition = switchPosition(this.fabric.wires.box[wire]);
    return this.tree.has(wire) ? wire : this.seek(ONE_PIN, 0, DELAY_STRIDE);
  }

  /** The cost of the path to a wire that the last search returned. */
  costTo(wire: WireId): number {
    return this.cost[wire];
  }

  private seek(pins: PinChoice, criticality: number, detour: number): WireId {
    const { fabric, goalPosition } = this;
    const { astarFactor } = this.guide;
    this.pins = pins;
    this.criticality = criticality;
    this.astarFactor = astarFactor - Math.max(0, astarFactor - 1) * criticality;
    this.goalTile = tileAt(fabric, positionX(goalPosition), positionY(goalPosition));
    return this.run(this.distanceOf(fabric.wires.box[this.tree.wires.items[0]]) + detour);
  }

  private run(reach: number): WireId {
    const { heap, state, goal, stamp } = this;
    this.seed(reach);
    while (heap.size > 0) {
      const wire = heap.pop();
      if (state[wire] !== stamp) continue;
      if (goal[wire] === stamp) return wire;
      state[wire] = stamp + 1;
      if (this.distanceOf(this.fabric.wires.box[wire]) > reach) continue;
      this.expansions++;
      this.expand(wire);
    }
    return NONE;
  }

  /**
   * Queues the tree's wires. Of a large tree only the part near the pin is queued, unless the connection is critical.
   */
  private seed(reach: number): void {
    const { tree, heap } = this;
    const { firstSwitch, firstEntry, box } = this.fabric.wires;
    heap.clear();
    let nearest =
      this.criticality > SEED_ALL_CRITICALITY || reach >= DELAY_STRIDE || this.branchCosts ? -1 : reach;
    let within = reach;
    const mayNeedAny = reach >= DELAY_STRIDE || this.start !== NONE || this.branchCosts !== undefined;
    const { goalPosition } = this;
    const wires = mayNeedAny
      ? tree.wires
      : this.index.wiresNear(positionX(goalPosition), positionY(goalPosition));
    for (let index = wires.length - 1; index >= 0; index--) {
      const wire = wires.items[index];
      const distance = this.distanceOf(box[wire]);
      if (this.start !== NONE && wire !== this.start) continue;
      if (index > 0 && (distance > within || (distance > 0 && firstSwitch[wire] === firstEntry[wire])))
        continue;
      if (distance < nearest) within = (nearest = distance) + SEED_MARGIN;
      this.state[wire] = this.stamp;
      this.cost[wire] = this.branchCosts ? this.branchCosts[wire] : this.criticality * tree.arrival[wire];
      this.reachedBy[wire] = tree.driver[wire];
      const remaining =
        index === 0 ? 0 : this.estimate(wire, infoOf(this.fabric.switches, tree.driver[wire]));
      heap.push(this.cost[wire] + remaining, wire);
    }
  }

  private distanceOf(box: number): number {
    return gapX(box, positionX(this.goalPosition)) + gapY(box, positionY(this.goalPosition));
  }

  /** The estimated remaining cost from a wire that was entered by the switch that `info` describes. */
  private estimate(wire: WireId, info: number): number {
    const { wires, switches, width, height } = this.fabric;
    const { criticality, goalPosition } = this;
    const { costToTile } = this.guide;
    if (costToTile) return (1 - criticality) * costToTile(wire, this.goalTile) * this.astarFactor;
    const columns = gapX(wires.box[wire], positionX(goalPosition));
    const rows = gapY(wires.box[wire], positionY(goalPosition));
    const index = (wires.class[wire] * height + rows) * width + columns;
    const delay = this.lookahead.delay[index] + wireDelay(switches.delay, info, info);
    return (criticality * delay + (1 - criticality) * this.lookahead.cost[index]) * this.astarFactor;
  }

  private expand(wire: WireId): void {
    const { wires, switches } = this.fabric;
    const { firstSwitch, firstEntry, box } = wires;
    const { target, info } = switches;
    const first = firstSwitch[wire];
    if (first === firstSwitch[wire + 1]) return;
    const rowShift = shiftOf(switches, first, ROW_SHIFT);
    const wireShift = shiftOf(switches, first, WIRE_SHIFT);
    const positionShift = shiftOf(switches, first, POSITION_SHIFT);
    const sofar = this.cost[wire];
    const entered = this.reachedBy[wire] === NONE ? NONE : infoOf(switches, this.reachedBy[wire]);
    if (wire !== this.tree.closed)
      for (let id = first, end = firstEntry[wire]; id < end; id++)
        this.relax(
          id,
          target[id + rowShift] + wireShift,
          info[id + rowShift] + positionShift,
          entered,
          sofar,
        );
    if (this.distanceOf(box[wire]) > 0) return;
    for (let id = firstEntry[wire], end = firstSwitch[wire + 1]; id < end; id++) {
      const own = info[id + rowShift] + positionShift;
      if (switchPosition(own) !== this.goalPosition) continue;
      const next = target[id + rowShift] + wireShift;
      if (firstSwitch[next] !== firstSwitch[next + 1] || this.goal[next] === this.stamp)
        this.relax(id, next, own, entered, sofar);
    }
  }

  /** Tries the switch `id` to `next`. `info` describes it, and `entered` the switch before it, unless that is NONE. */
  private relax(id: number, next: WireId, info: number, entered: number, sofar: number): void {
    const { delay } = this.fabric.switches;
    const { users, price, presentFactor } = this.congestion;
    const { criticality, stamp } = this;
    if (
      this.state[next] > stamp ||
      this.tree.has(next) ||
      (this.fence !== undefined && !this.fence.allows(this.tree.net, id))
    )
      return;
    const isGoal = this.goal[next] === stamp;
    let time = entered === NONE ? 0 : wireDelay(delay, entered, info);
    if (isGoal) time += wireDelay(delay, info, info) + this.pins.delays[this.goalChoice[next]];
    const cost =
      sofar + criticality * time + (1 - criticality) * price[next] * (1 + presentFactor * users[next]);
    if (this.state[next] === stamp && cost >= this.cost[next]) return;
    this.state[next] = stamp;
    this.cost[next] = cost;
    this.reachedBy[next] = id;
    this.heap.push(isGoal ? cost : cost + this.estimate(next, info), next);
  }
}
