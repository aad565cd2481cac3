// When each operation of a layout runs. Its site gives its phase, and the registers on its routes give the rest, so a
// layout needs to store no schedule.
import { NONE } from '../../base/ids.js';
import { type Design, isWired, type Layout } from '../../design/design.js';
import type { Fabric } from '../../fabric/fabric.js';
import { Arcs } from '../base/longest-paths.js';
import { registersOn, unrollingOf } from '../fabrics/word/unroll.js';
import { pipelineOf } from '../kernel/dependences.js';

/** The phase of a cycle, which may be negative. */
export const phaseOf = (cycle: number, phases: number): number => ((cycle % phases) + phases) % phases;

/** Bounds on the cycles from one operation to another, whose phases are set. The unknowns are whole intervals. */
export class Stages {
  readonly arcs = new Arcs();

  /** Starts with the design's precedence constraints. */
  constructor(
    private readonly design: Design,
    private readonly sites: Int32Array,
    private readonly phases: number,
  ) {
    for (const { from, to, distance } of pipelineOf(design).orders)
      this.require(from, to, 1 - distance * phases);
  }

  /** Bounds a connection's latency from below, as `atMost` does from above. Both return the number of their arc. */
  atLeast(connection: number, latency: number): number {
    const [from, to, carried] = this.endsOf(connection);
    return this.require(from, to, latency - carried);
  }

  atMost(connection: number, latency: number): number {
    const [from, to, carried] = this.endsOf(connection);
    return this.require(to, from, carried - latency);
  }

  /** The earliest times, or else the arcs of a cycle that rules all out. */
  solve(): Int32Array | number[] {
    const { sites, phases } = this;
    const stages = new Float64Array(sites.length);
    return this.arcs.relax(stages) ?? sites.map((site, cell) => stages[cell] * phases + (site % phases));
  }

  private endsOf(connection: number): number[] {
    const { nets, connections } = this.design;
    const pipeline = pipelineOf(this.design);
    return [
      nets.driver[connections.net[connection]],
      connections.cell[connection],
      pipeline.distance[connection] * this.phases,
    ];
  }

  private require(from: number, to: number, cycles: number): number {
    const { sites, phases } = this;
    return this.arcs.add(
      from,
      to,
      Math.ceil((cycles + (sites[from] % phases) - (sites[to] % phases)) / phases),
    );
  }
}

/** The registers that each connection needs under a schedule. */
export function latenciesOf(design: Design, time: Int32Array, phases: number): Int32Array {
  const { nets, connections } = design;
  const pipeline = pipelineOf(design);
  return pipeline.distance.map(
    (distance, at) => time[connections.cell[at]] + distance * phases - time[nets.driver[connections.net[at]]],
  );
}

/** The cells on units that cannot run them, or that hold another memory than theirs. */
export function misfitsOf(fabric: Fabric, design: Design, sites: Int32Array): number[] {
  const unrolling = unrollingOf(fabric);
  const pipeline = pipelineOf(design);
  const { chip, phases } = unrolling;
  const unitOf = new Map<number, number>();
  const memoryIn = new Map<number, number>();
  return [...sites.keys()].filter((cell) => {
    const [unit, memory] = [Math.floor(sites[cell] / phases), pipeline.memory[cell]];
    if (sites[cell] === NONE) return false;
    if (!((pipeline.abilities[cell] >> chip.unitKind[unit]) & 1)) return true;
    if (memory === NONE) return false;
    if ((unitOf.get(memory) ?? unit) !== unit || (memoryIn.get(unit) ?? memory) !== memory) return true;
    unitOf.set(memory, unit);
    memoryIn.set(unit, memory);
    return false;
  });
}

/** The cycle of each operation's first iteration. Undefined if the layout does not compute the design. */
export function timesOf(fabric: Fabric, design: Design, { sites, routes }: Layout): Int32Array | undefined {
  const { chip, phases } = unrollingOf(fabric);
  const { first, items } = routes.paths;
  const stages = new Stages(design, sites, phases);
  for (let connection = 0; connection < design.connections.count; connection++) {
    if (!isWired(design, connection)) continue;
    const latency = registersOn(fabric, items, first[connection], first[connection + 1]);
    if (!chip.isScheduled && latency !== pipelineOf(design).distance[connection]) return undefined;
    stages.atLeast(connection, latency);
    stages.atMost(connection, latency);
  }
  const times = chip.isScheduled ? stages.solve() : new Int32Array(sites.length);
  return Array.isArray(times) || misfitsOf(fabric, design, sites).length > 0 ? undefined : times;
}
