// QuickRoute (Li and Ebeling): best-first search over wires and latencies, in which each entry keeps its path and never
// crosses it. With a period estimate it is Armada's search, whose waves each assume a criticality until they reach a
// register.
import { IntList } from '../../../base/columns.js';
import { Heap } from '../../../base/heap.js';
import { NONE, type SwitchId, type WireId } from '../../../base/ids.js';
import type { Fabric } from '../../../fabric/fabric.js';
import type { Congestion } from '../../../route/congestion.js';
import { unrollingOf } from '../../fabrics/word/unroll.js';
import { type PeriodEstimate, stretchCost, weightAt } from './period-estimate.js';
import type { Reach } from './reach.js';
import { delayThrough } from './stages.js';

export interface PathRequest {
  goal: WireId;
  latency: number;
  /** Lower bounds on the rest of the way. Without them the search is Dijkstra's. */
  reach?: Reach;
  periodEstimate?: PeriodEstimate;
  /** How often a wire may be expanded at one latency. */
  visits: number;
  /** PipeRoute's rule instead: once below this latency, and from there on once for each of two ways into a register. */
  secondPhase?: number;
}

/** The A* factor on the estimate of the remaining cost. Above 1 it crosses the plateaus that spare latency makes. */
const ASTAR_FACTOR = 1.2;
/** A search gives up at MOST_ENTRIES, and a path is no longer than a stored layout can hold. */
const MOST_ENTRIES = 1 << 20;
const MOST_SWITCHES = 250;

// The offsets of an entry's fields in `entries`.
const [WIRE, LATENCY, WAVE, PARENT, SWITCH, LAUNCHER, DEPTH, STRIDE] = [0, 1, 2, 3, 4, 5, 6, 7];

export class PipelinedSearch {
  expansions = 0;
  private request: PathRequest = { goal: NONE, latency: 0, visits: 1 };
  private readonly heap = new Heap();
  private readonly entries = new IntList();
  /** For each entry: its cost without the open stretch's delay, and that delay. */
  private readonly closed = new Float32Array(MOST_ENTRIES);
  private readonly stretch = new Float32Array(MOST_ENTRIES);
  // For each state. They hold while `seenIn` is this search's stamp.
  private seenIn = new Int32Array(0);
  private visits = new Uint8Array(0);
  private least = new Float32Array(0);
  private launcher = new Int32Array(0);
  private readonly blockedIn: Int32Array;
  private readonly onPathOf: Int32Array;
  private stamp = 0;
  private waves = 1;
  private readonly phases: number;
  private readonly isRegister: Float32Array;
  private readonly registerCost: number;

  /** `isTaken` has a 1 for each wire that no path may use. */
  constructor(
    private readonly fabric: Fabric,
    private readonly congestion: Congestion,
    private readonly isTaken: Uint8Array,
  ) {
    const { count, classCost } = fabric.wires;
    ({ phases: this.phases, isRegister: this.isRegister } = unrollingOf(fabric));
    this.blockedIn = new Int32Array(count);
    this.onPathOf = new Int32Array(count);
    this.registerCost = Math.min(
      ...classCost.filter((_, each) => this.isRegister[each]),
      Math.max(...classCost),
    );
  }

  /** `block` and `seed` follow, and then `run`. */
  begin(request: PathRequest): void {
    this.request = request;
    this.stamp++;
    this.waves = request.periodEstimate?.waves ?? 1;
    this.heap.clear();
    this.entries.length = 0;
    const states = (this.fabric.wires.count / this.phases) * (request.latency + 1) * this.waves;
    if (states <= this.seenIn.length) return;
    this.seenIn = new Int32Array(states);
    this.launcher = new Int32Array(states);
    this.visits = new Uint8Array(states);
    this.least = new Float32Array(states);
  }

  block(wire: WireId): void {
    this.blockedIn[wire] = this.stamp;
  }

  /** `stretch` is the delay since the last register, and `closed` the cost of the stretches before. */
  seed(wire: WireId, latency: number, closed = 0, stretch = 0): void {
    this.block(wire);
    const waves = this.isRegister[this.fabric.wires.class[wire]] ? 1 : this.waves;
    for (let wave = 0; wave < waves; wave++) this.offer(NONE, NONE, wire, latency, wave, closed, stretch);
  }

  /** The entry that reaches the goal, or NONE. */
  run(): number {
    const { heap, entries, request } = this;
    while (heap.size > 0) {
      const entry = heap.pop();
      const at = entry * STRIDE;
      const wire = entries.items[at + WIRE];
      if (wire === request.goal) return entry;
      if (
        !this.visit(wire, entries.items[at + LATENCY], entries.items[at + WAVE], entries.items[at + LAUNCHER])
      )
        continue;
      const mark = ++this.expansions;
      for (let on = entry; on !== NONE; on = entries.items[on * STRIDE + PARENT])
        this.onPathOf[entries.items[on * STRIDE + WIRE]] = mark;
      // Only a register's cheapest arrival goes on, in fresh waves.
      if (!this.isRegister[this.fabric.wires.class[wire]]) this.expand(entry, entries.items[at + WAVE]);
      else for (let wave = 0; wave < this.waves; wave++) this.expand(entry, wave);
    }
    return NONE;
  }

  costOf(entry: number): number {
    return this.closed[entry];
  }

  /** Adds an entry's switches to `path`, from its seed on. */
  trace(entry: number, path: IntList): void {
    const { items } = this.entries;
    const start = path.length;
    for (let on = entry; items[on * STRIDE + PARENT] !== NONE; on = items[on * STRIDE + PARENT])
      path.push(items[on * STRIDE + SWITCH]);
    path.reverseFrom(start);
  }

  /** A wire's phase follows from its latency, so states go by the chip's own wires. */
  private stateOf(wire: WireId, latency: number, wave: number): number {
    const state = (Math.floor(wire / this.phases) * (this.request.latency + 1) + latency) * this.waves + wave;
    if (this.seenIn[state] === this.stamp) return state;
    this.seenIn[state] = this.stamp;
    this.visits[state] = 0;
    this.least[state] = Infinity;
    return state;
  }

  private visit(wire: WireId, latency: number, wave: number, launcher: SwitchId): boolean {
    const { visits, secondPhase } = this.request;
    const state = this.stateOf(wire, latency, wave);
    const isRepeat =
      secondPhase !== undefined && (latency < secondPhase || this.launcher[state] === launcher);
    if (this.visits[state] >= visits || (this.visits[state] > 0 && isRepeat)) return false;
    this.visits[state]++;
    this.launcher[state] = launcher;
    return true;
  }

  private expand(entry: number, wave: number): void {
    const { fabric, request, congestion } = this;
    const { firstSwitch, class: wireClass } = fabric.wires;
    const { periodEstimate, goal } = request;
    const wire = this.entries.items[entry * STRIDE + WIRE];
    const latency = this.entries.items[entry * STRIDE + LATENCY];
    for (let id = firstSwitch[wire]; id < firstSwitch[wire + 1]; id++) {
      const next = fabric.switches.target[id];
      const step = this.isRegister[wireClass[next]];
      if (next === goal ? latency + step !== request.latency : this.isBarred(next)) continue;
      let closed = this.closed[entry] + congestion.priceOf(id);
      const stretch = periodEstimate ? this.stretch[entry] + delayThrough(fabric, id) : 0;
      const isEnd = step > 0 || next === goal;
      if (periodEstimate && isEnd)
        closed += stretchCost(stretch, this.logicOf(latency), periodEstimate.period);
      this.offer(entry, id, next, latency + step, isEnd ? 0 : wave, closed, isEnd ? 0 : stretch);
    }
  }

  private isBarred(wire: WireId): boolean {
    const { firstSwitch } = this.fabric.wires;
    if (firstSwitch[wire] === firstSwitch[wire + 1] || this.isTaken[wire]) return true;
    return this.blockedIn[wire] === this.stamp || this.onPathOf[wire] === this.expansions;
  }

  /** The logic delay that shares a period with the stretch at a latency. */
  private logicOf(latency: number): number {
    const { before, between, after } = this.request.periodEstimate!;
    return latency === 0 ? before : latency === this.request.latency ? after : between;
  }

  private offer(
    parent: number,
    id: SwitchId,
    wire: WireId,
    latency: number,
    wave: number,
    closed: number,
    stretch: number,
  ): void {
    const { entries, request } = this;
    const entry = entries.length / STRIDE;
    const depth = parent === NONE ? 0 : entries.items[parent * STRIDE + DEPTH] + 1;
    if (latency > request.latency || entry === MOST_ENTRIES || depth > MOST_SWITCHES) return;
    const key = closed + (wire === request.goal ? 0 : this.estimate(wire, latency, wave, stretch));
    const state = this.stateOf(wire, latency, wave);
    if (
      key === Infinity ||
      this.visits[state] >= request.visits ||
      (request.visits === 1 && key >= this.least[state])
    )
      return;
    this.least[state] = key;
    const isLaunch = parent === NONE || this.isRegister[this.fabric.wires.class[wire]] > 0;
    const at = entries.extend(STRIDE);
    const { items } = entries;
    items[at + WIRE] = wire;
    items[at + LATENCY] = latency;
    items[at + WAVE] = wave;
    items[at + PARENT] = parent;
    items[at + SWITCH] = id;
    items[at + LAUNCHER] = isLaunch ? id : items[parent * STRIDE + LAUNCHER];
    items[at + DEPTH] = depth;
    this.closed[entry] = closed;
    this.stretch[entry] = stretch;
    this.heap.push(key, entry);
  }

  /**
   * The open stretch at its wave's weight, and the rest of the way. Infinite where the wave or the latency has run out.
   */
  private estimate(wire: WireId, latency: number, wave: number, stretch: number): number {
    const { reach, periodEstimate } = this.request;
    if (!reach) return 0;
    const real = Math.floor(wire / this.phases);
    const registersLeft = this.request.latency - latency;
    if (reach.registers[real] > registersLeft) return Infinity;
    const rest =
      ASTAR_FACTOR * (reach.cost[real] + (registersLeft - reach.registers[real]) * this.registerCost);
    if (!periodEstimate) return rest;
    const { period, waves } = periodEstimate;
    const ahead = reach.delay[real];
    const own = registersLeft === 0 ? stretch + ahead : stretch;
    const logic = this.logicOf(latency);
    if (waves === 1 || this.isRegister[this.fabric.wires.class[wire]]) {
      const share = (stretch + ahead) / (registersLeft + 1);
      return (
        rest +
        registersLeft * stretchCost(share, periodEstimate.between, period) +
        stretchCost(share, registersLeft > 0 ? periodEstimate.between : logic, period)
      );
    }
    if (wave < waves - 1 && own + logic > ((wave + 2) / waves) * period) return Infinity;
    return (
      rest +
      weightAt((wave + 1) / waves) * own +
      registersLeft * stretchCost(ahead / (registersLeft + 1), periodEstimate.between, period)
    );
  }
}
