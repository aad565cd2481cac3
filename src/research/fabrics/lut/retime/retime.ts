// Pipelining, C-slowing and retiming (Leiserson and Saxe) by depth in LUTs. Lags come from longest paths in which a LUT
// counts 1 and a register takes a whole stage back (Pan and Liu), and are then carried out one move at a time.
import { largest } from '../../../../base/arrays.js';
import { fail } from '../../../../base/diagnostic.js';
import type { Bit, Netlist } from '../../../../netlist/netlist.js';
import { Arcs, leastFactor } from '../../../base/longest-paths.js';
import type { FabricSettings } from '../../../settings.js';
import { RetimingGraph, isRegister, type Node } from './circuit.js';

export type Retiming = Pick<FabricSettings, 'lutsPerStage' | 'pipeline' | 'cSlow' | 'retime'>;

/** The result interleaves `cSlow` runs of the design, whose inputs come `pipelineStages` cycles late. */
export interface Retimed {
  netlist: Netlist;
  cSlow: number;
  pipelineStages: number;
}

interface Edge {
  from: number;
  to: number;
  delay: number;
  distance: number;
}

/** The LUTs come after these two nodes. */
const [INPUTS, OUTPUTS, FIRST_LUT] = [0, 1, 2];

function graphOf(circuit: RetimingGraph): { luts: Node[]; edges: Edge[]; nodes: number } {
  const { luts, drivers } = circuit;
  const numberOf = new Map(luts.map((lut, at) => [lut, FIRST_LUT + at]));
  // A ring of registers with no LUT stays where it is, as an input does.
  function edgeInto(to: number, bit: Bit): Edge {
    const passed = new Set<Bit>();
    for (; isRegister(drivers.get(bit)) && !passed.has(bit); bit = drivers.get(bit)!.inputs[0])
      passed.add(bit);
    return {
      from: numberOf.get(drivers.get(bit)!) ?? INPUTS,
      to,
      delay: Number(to !== OUTPUTS),
      distance: passed.size,
    };
  }
  const edges = [...luts, ...circuit.outputs].flatMap((node) =>
    node.inputs.map((bit) => edgeInto(numberOf.get(node) ?? OUTPUTS, bit)),
  );
  return { luts, edges, nodes: FIRST_LUT + luts.length };
}

/** Each node's depth when a register is worth `stage` LUTs. Undefined if a cycle is too long for that. */
function depthsOf(nodes: number, edges: Edge[], stage: number): Float64Array | undefined {
  const arcs = new Arcs();
  for (const { from, to, delay, distance } of edges)
    if (distance === 0 || stage < Infinity) arcs.add(from, to, delay - (distance && stage * distance));
  const depths = new Float64Array(nodes).fill(1, FIRST_LUT);
  return arcs.relax(depths) ? undefined : depths;
}

function depthOf(circuit: RetimingGraph): number {
  const { nodes, edges } = graphOf(circuit);
  return largest(
    depthsOf(nodes, edges, Infinity) ??
      fail('combinational-loop', 'A combinational loop leaves no way to move registers.'),
  );
}

/**
 * A LUT with a positive lag takes so many registers from its output to its inputs. A LUT that cannot make all its moves
 * makes fewer.
 */
function applyLags(circuit: RetimingGraph, luts: Node[], lags: number[]): void {
  for (let isMoving = true; isMoving;) {
    isMoving = false;
    luts.forEach((lut, at) => {
      const row = lags[at] > 0 ? circuit.rowBackward(lut) : undefined;
      if (row !== undefined) circuit.moveBackward(lut, row);
      else if (lags[at] < 0 && circuit.canMoveForward(lut)) circuit.moveForward(lut);
      else return;
      lags[at] -= Math.sign(lags[at]);
      isMoving = true;
    });
  }
}

function slow(circuit: RetimingGraph, factor: number): void {
  for (const register of circuit.registers)
    for (let [copy, last] = [1, register]; copy < factor; copy++)
      last = circuit.delay(last.output!, register.isHigh!);
}

function addStages(circuit: RetimingGraph, stages: number): void {
  for (const input of circuit.inputs)
    for (let [stage, bit] = [0, input]; stage < stages; stage++) bit = circuit.delay(bit, false).output!;
}

/** With `isForward` no register moves backwards, which always works, but may take more stages or leave more depth. */
function toDepth(circuit: RetimingGraph, stage: number, isForward: boolean): Omit<Retimed, 'netlist'> {
  const before = graphOf(circuit);
  const cSlow = Math.ceil(leastFactor(before.nodes, before.edges).factor / stage);
  slow(circuit, cSlow);
  const { luts, nodes, edges } = graphOf(circuit);
  const depths = depthsOf(nodes, edges, stage)!;
  const stageOf = (depth: number): number => Math.max(0, Math.ceil(depth / stage) - 1);
  const pipelineStages = stageOf(isForward ? largest(depths) : depths[OUTPUTS]);
  addStages(circuit, pipelineStages);
  applyLags(
    circuit,
    luts,
    luts.map((_, at) => stageOf(depths[FIRST_LUT + at]) - pipelineStages),
  );
  return { cSlow, pipelineStages };
}

function toLeastDepth(circuit: RetimingGraph, isForward: boolean): void {
  const { luts, nodes, edges } = graphOf(circuit);
  const bounded = [OUTPUTS, ...(isForward ? luts.map((_, at) => FIRST_LUT + at) : [])];
  const closed = [...edges, ...bounded.map((from) => ({ from, to: INPUTS, delay: 0, distance: 1 }))];
  const { factor } = leastFactor(nodes, closed);
  const depths = depthsOf(nodes, closed, factor)!;
  applyLags(
    circuit,
    luts,
    luts.map((_, at) => Math.ceil((depths[FIRST_LUT + at] - depths[INPUTS]) / factor) - 1),
  );
}

/** Does what the settings ask, in the order in which `Retiming` lists them. */
export function retime(
  given: Netlist,
  lutSize: number,
  { lutsPerStage, pipeline = 0, cSlow = 1, retime: isRetimed }: Retiming,
): Retimed {
  let circuit = new RetimingGraph(given, lutSize);
  let staged = { cSlow: 1, pipelineStages: 0 };
  if (depthOf(circuit) > (lutsPerStage ?? Infinity)) {
    staged = toDepth(circuit, lutsPerStage!, false);
    if (depthOf(circuit) > lutsPerStage!)
      staged = toDepth((circuit = new RetimingGraph(given, lutSize)), lutsPerStage!, true);
  }
  addStages(circuit, pipeline);
  slow(circuit, cSlow);
  if (isRetimed) {
    const netlist = circuit.toNetlist();
    const tries = [false, true].map((isForward) => {
      const own = new RetimingGraph(netlist, lutSize);
      toLeastDepth(own, isForward);
      return own;
    });
    circuit = tries.reduce((best, each) => (depthOf(each) < depthOf(best) ? each : best), circuit);
  }
  return {
    netlist: circuit.toNetlist(),
    cSlow: staged.cSlow * cSlow,
    pipelineStages: (staged.pipelineStages + pipeline) * cSlow,
  };
}
