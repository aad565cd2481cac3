// Retiming within annealing (Eguro), as a last step: a placed design is reheated, and before each temperature the
// registers around critical LUTs may move across them. The fastest netlist and placement that it meets are kept.
import { members } from '../../../../base/columns.js';
import { isFault } from '../../../../base/diagnostic.js';
import { NONE } from '../../../../base/ids.js';
import { LOGIC } from '../../../../fabric/fabric.js';
import { lookaheadOf } from '../../../../fabric/lookahead.js';
import type { Bit, Netlist } from '../../../../netlist/netlist.js';
import { anneal, type TemperatureStep } from '../../../../place/anneal.js';
import { legalize } from '../../../../place/legalize.js';
import { Placement } from '../../../../place/placement.js';
import { movesInStepOf } from '../../../../place/schedules.js';
import { estimateDelays, positionsOf } from '../../../../timing/estimates.js';
import type { Problem } from '../../../../timing/problem.js';
import { power } from '../../../../timing/timing.js';
import { slackPricing } from '../../../place/slack.js';
import { plainSwaps } from '../../../place/vplace.js';
import { knobsIn } from '../../../settings.js';
import { type LogicDelays, REGISTER } from '../architecture.js';
import { CRITICAL_THRESHOLD, HybridMoves } from '../hybrid.js';
import type { Logic } from '../logic.js';
import { RetimingGraph, isRegister, type Node } from './circuit.js';

/** Temperatures, as fractions of an average net's cost. */
const TEMPERATURES = [0.04, 0.03, 0.022, 0.016, 0.012, 0.008, 0.005, 0];
const RANGE = 2;
const MOVES_FACTOR = 4;
const EXPONENT = 12;
/**
 * A move that makes its paths this much worse, as a share of their price, is taken about a third of the time at first.
 */
const FIRST_TOLERANCE = 0.05;

export interface PackedNetlist {
  netlist: Netlist;
  logic: Logic;
  problem: Problem;
}

export type PlacedNetlist = PackedNetlist & { sites: Int32Array };

/** The site of each LUT, register and input by its output, and of each output port's bit by its node. */
type Sites = Map<Bit | Node, number>;

const keyOf = (node: Node): Bit | Node => node.output ?? node;

/** For each cell, the nodes in it: a LUT and its register may be one cell. */
function nodesOf(circuit: RetimingGraph, { blocks, pads }: Logic): (Bit | Node)[][] {
  let output = 0;
  return [
    ...blocks.map(({ output: bit, register }) =>
      register?.data ? [circuit.drivers.get(bit)!.inputs[0], bit] : [bit],
    ),
    ...pads.map(({ isInput, bit }) => [isInput ? bit : circuit.outputs[output++]]),
  ];
}

function periodOf({ problem, sites }: PlacedNetlist): number {
  const delay = new Float32Array(problem.design.connections.count);
  estimateDelays(problem, positionsOf(problem.fabric, sites), delay);
  problem.timing.update(delay);
  return Math.max(0, ...problem.timing.period);
}

/** One pass over the LUTs. A move changes the paths through its neighbours, so they wait for the next analysis. */
class RetimingPass {
  private readonly period: number;
  private readonly cellOf = new Map<Bit | Node, number>();
  private readonly isStale = new Set<Bit | Node>();
  private readonly through: number;
  private free: number;

  constructor(
    private readonly circuit: RetimingGraph,
    private readonly placed: PlacedNetlist,
    private readonly sites: Sites,
    delays: LogicDelays,
    private readonly tolerance: number,
  ) {
    const { fabric, design } = placed.problem;
    const type = fabric.sites.types.length > REGISTER ? REGISTER : LOGIC;
    this.period = periodOf(placed);
    this.through = Math.min(...delays.lut) + delays.lutToOutput;
    this.free =
      fabric.sites.type.filter((each) => each === type).length -
      design.cells.type.filter((each) => each === type).length;
    nodesOf(circuit, placed.logic).forEach((nodes, cell) =>
      nodes.forEach((node) => this.cellOf.set(node, cell)),
    );
  }

  /** Returns how many moves it made. */
  run(): number {
    return this.circuit.luts.filter(
      (lut) => lut.inputs.length > 0 && (this.tryBackward(lut) || this.tryForward(lut)),
    ).length;
  }

  private tryBackward(lut: Node): boolean {
    const { circuit } = this;
    const registers = [...circuit.readersOf(lut.output!)];
    const row = circuit.rowBackward(lut);
    const readers = registers.flatMap(({ output }) =>
      output === undefined ? [] : [...circuit.readersOf(output)].map((reader) => ({ output, reader })),
    );
    const touched = [
      lut.output!,
      ...lut.inputs,
      ...registers.map(keyOf),
      ...readers.map(({ reader }) => keyOf(reader)),
    ];
    if (row === undefined || !this.mayMove(touched, lut.inputs.length)) return false;
    const early = lut.inputs.map((bit) => this.pathInto(lut, bit));
    const late = readers.map(({ output, reader }) => this.pathInto(reader, output));
    if (Math.max(...early) < this.threshold) return false;
    const onward = Math.max(...registers.map((register) => this.delay(lut.output!, register.output!)));
    const inward = Math.max(...lut.inputs.map((bit) => this.delay(bit, lut.output!)));
    const after = [
      ...lut.inputs.map(
        (bit, at) => early[at] - this.delay(bit, lut.output!) - this.through - onward + this.delay(bit, bit),
      ),
      ...readers.map(
        ({ output, reader }, at) =>
          late[at] -
          this.delay(output, keyOf(reader)) +
          inward +
          this.through +
          this.delay(lut.output!, keyOf(reader)),
      ),
    ];
    if (!this.accepts([...early, ...late], after)) return false;
    return this.made(circuit.moveBackward(lut, row), touched, lut.inputs.length);
  }

  private tryForward(lut: Node): boolean {
    const { circuit } = this;
    if (!circuit.canMoveForward(lut)) return false;
    const registers = lut.inputs.map((bit) => circuit.drivers.get(bit)!);
    const readers = [...circuit.readersOf(lut.output!)];
    const touched = [
      lut.output!,
      ...lut.inputs,
      ...registers.map(({ inputs }) => inputs[0]),
      ...readers.map(keyOf),
    ];
    if (!this.mayMove(touched, 1)) return false;
    const early = registers.map((register) => this.pathInto(register, register.inputs[0]));
    const late = readers.map((reader) => this.pathInto(reader, lut.output!));
    if (Math.max(...late) < this.threshold) return false;
    const inward = Math.max(...lut.inputs.map((bit) => this.delay(bit, lut.output!)));
    const after = [
      ...registers.map(
        ({ inputs: [data], output }, at) =>
          early[at] - this.delay(data, output!) + this.delay(data, lut.output!) + this.through,
      ),
      ...late.map((path) => path - inward - this.through),
    ];
    return this.accepts([...early, ...late], after) && this.made([circuit.moveForward(lut)], touched, 1);
  }

  private get threshold(): number {
    return (knobsIn(this.placed.problem).criticalThreshold ?? CRITICAL_THRESHOLD) * this.period;
  }

  private mayMove(touched: (Bit | Node)[], registers: number): boolean {
    return (
      registers <= this.free && touched.every((node) => this.cellOf.has(node) && !this.isStale.has(node))
    );
  }

  private made(added: Node[], touched: (Bit | Node)[], registers: number): boolean {
    for (const node of touched) this.isStale.add(node);
    for (const { inputs, output } of added) this.sites.set(output!, this.sites.get(inputs[0])!);
    this.free -= registers;
    return true;
  }

  private accepts(before: number[], after: number[]): boolean {
    const [old, fresh] = [before, after].map((paths) => power(Math.max(0, ...paths) / this.period, EXPONENT));
    return (
      fresh < old || this.placed.problem.random.next() < Math.exp((old - fresh) / (old * this.tolerance))
    );
  }

  /** The longest path on which a node reads a net. For a net inside a cell, it is the longest path into the cell. */
  private pathInto(node: Node, bit: Bit): number {
    const { design, timing } = this.placed.problem;
    const [cell, driver] = [this.cellOf.get(keyOf(node))!, this.cellOf.get(bit)];
    const isInner = cell === driver && isRegister(node);
    const own = members(design.cells.inputs, cell).filter(
      (at) => isInner || design.nets.driver[design.connections.net[at]] === driver,
    );
    return this.period * own.reduce((worst, at) => Math.max(worst, timing.criticality[at]), 0);
  }

  private delay(from: Bit, to: Bit | Node): number {
    const { fabric } = this.placed.problem;
    const { x, y } = fabric.sites;
    const [a, b] = [this.sites.get(from)!, this.sites.get(to)!];
    return from !== to && a === b
      ? 0
      : lookaheadOf(fabric).siteDelay[Math.abs(y[a] - y[b]) * fabric.width + Math.abs(x[a] - x[b])];
  }
}

/** Cells go back where their LUTs were, and new registers as near as they can to their sources. */
function replace(circuit: RetimingGraph, packed: PackedNetlist, sites: Sites): Placement {
  const { fabric, design } = packed.problem;
  const placement = new Placement(fabric, design);
  const wanted = Int32Array.from(nodesOf(circuit, packed.logic), ([node]) => sites.get(node) ?? 0);
  const isKept = (cell: number): number =>
    Number(!packed.logic.blocks[cell]?.register || packed.logic.blocks[cell].register.data !== undefined);
  for (const cell of [...wanted.keys()].sort((a, b) => isKept(b) - isKept(a)))
    placement.tryPutBack(cell, wanted[cell]);
  placement.evictOverfull();
  if (placement.siteOf.includes(NONE)) legalize(placement, positionsOf(fabric, wanted));
  return placement;
}

function annealOnce(problem: Problem, placement: Placement, share: number): void {
  const { cost, slack, onRange } = slackPricing(problem, placement);
  const hasRegisters = problem.fabric.sites.types.length > REGISTER;
  const moves = hasRegisters ? new HybridMoves(problem, placement, slack) : plainSwaps(problem, placement);
  onRange(1);
  function* schedule(): Generator<TemperatureStep, void, number> {
    yield {
      temperature: share / problem.design.nets.count,
      moves: movesInStepOf(problem, MOVES_FACTOR),
      range: RANGE,
    };
  }
  anneal(problem, placement, { cost, moves, schedule: schedule() });
}

/** `pack` makes a design on the one fabric, and `place` gives the placement to start from. */
export function retimeWhilePlacing(
  given: Netlist,
  delays: LogicDelays,
  pack: (netlist: Netlist) => PackedNetlist,
  place: (problem: Problem) => Int32Array,
): PlacedNetlist {
  const circuit = new RetimingGraph(given, delays.lut.length);
  const first = pack(circuit.toNetlist());
  let placed = { ...first, sites: place(first.problem) };
  let [best, least] = [placed, periodOf(placed)];
  for (const share of TEMPERATURES) {
    const sites: Sites = new Map(
      nodesOf(circuit, placed.logic).flatMap((nodes, cell) =>
        nodes.map((node) => [node, placed.sites[cell]] as const),
      ),
    );
    const moves = new RetimingPass(
      circuit,
      placed,
      sites,
      delays,
      (FIRST_TOLERANCE * share) / TEMPERATURES[0],
    ).run();
    const packed = pack(circuit.toNetlist());
    try {
      const placement = replace(circuit, packed, sites);
      annealOnce(packed.problem, placement, share);
      placed = { ...packed, sites: placement.siteOf };
    } catch (thrown) {
      if (isFault(thrown, 'unplaceable')) break;
      throw thrown;
    }
    const period = periodOf(placed);
    placed.problem.monitor.trace?.('retime', { moves, period });
    if (period < least) [best, least] = [placed, period];
  }
  return best;
}
