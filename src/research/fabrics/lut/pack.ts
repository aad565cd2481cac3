// Makes a design of blocks. Clocks are ideal and take no wires. Pads are timed against the design's clock if it has
// just one, as in VPR, and otherwise against a virtual clock.
import { warning } from '../../../base/diagnostic.js';
import { hashText } from '../../../base/hash.js';
import { buildDesign } from '../../../design/build-design.js';
import type { Clock, Design, PinChoice } from '../../../design/design.js';
import { type CellFacts, PackedCells } from '../../../design/packed.js';
import { LOGIC } from '../../../fabric/fabric.js';
import { type Bit, isGeneratedName, isTuned, netNamed } from '../../../netlist/netlist.js';
import { withoutLoops } from '../../../timing/loops.js';
import { topologicalOrder } from '../../../timing/order.js';
import {
  FIRST_INPUT_PORT,
  type LogicDelays,
  OUTPUT_PORT,
  PAD,
  REGISTER,
  type Unpacked,
} from './architecture.js';
import type { Logic, LogicBlock } from './logic.js';

/** The connections that bring a cell its inputs, where each could take any of `pins`. */
export type Feed = (inputs: readonly Bit[], pins: PinChoice) => (readonly [Bit, PinChoice])[];

const directly: Feed = (inputs, pins) => inputs.map((bit) => [bit, pins]);

const ONLY_PIN: PinChoice = { ports: [FIRST_INPUT_PORT], delays: [0] };

/** The slowest pin first, as estimates of delay expect. */
function lutPins({ lut }: LogicDelays): PinChoice {
  const pins = [...lut.keys()].sort((a, b) => lut[b] - lut[a]);
  return {
    ports: pins.map((pin) => FIRST_INPUT_PORT + pin),
    delays: pins.map((pin) => lut[pin] - Math.min(...lut)),
  };
}

function clockFinder({ netlist, logic: { names }, constraints, warnings }: Unpacked): (bit: Bit) => Clock {
  const constrained = new Map<Bit, Omit<Clock, 'name'>>();
  for (const [name, { mhz, source }] of constraints.frequencies) {
    const bit = netNamed(netlist, name);
    if (bit >= 0) constrained.set(bit, { constraintMHz: mhz, source });
    else warnings.push(warning('bad-constraint', `${netlist.top} has no net ${name}.`, source));
  }
  return (bit) => ({
    name: names[bit] ?? 'pads',
    constraintMHz: constraints.defaultMHz,
    ...constrained.get(bit),
  });
}

const clocksIn = ({ blocks }: Logic): Set<Bit> =>
  new Set(blocks.flatMap(({ register }) => register?.clock ?? []));

/** The facts of a cell that is named after one of its blocks. */
export const factsOf = ({ name, source, instance }: LogicBlock, content: string): CellFacts => ({
  name,
  isNamed: !isGeneratedName(name),
  source,
  content: hashText(content),
  instance,
  type: LOGIC,
});

/**
 * A block's content, for hashing. It leaves out a tunable table, so that all values of the live inputs are one design
 * to the cache.
 */
export const contentOf = ({ lut, role, register }: LogicBlock): string =>
  `${isTuned(role) ? role : lut.table} ${register?.init}`;

/** Adds the pads to the cells of logic. The design has no sites yet to reserve. */
export function withPads(
  given: Unpacked,
  cells: PackedCells,
  {
    delays,
    outputType = PAD,
    feed = directly,
  }: { delays: Pick<LogicDelays, 'inputPad' | 'outputPad'>; outputType?: number; feed?: Feed },
): Design {
  const { netlist, logic, constraints, warnings } = given;
  if (constraints.pins.size > 0)
    warnings.push(
      warning('bad-constraint', 'This fabric has no named pins, so its pads go where they suit.', {
        file: constraints.pinFile,
      }),
    );
  const clocks = clocksIn(logic);
  // After the netlist's own nets come the two constants, and then the pads' virtual clock.
  const ownClock = netlist.bitCount + 2;
  const clock = clocks.size === 1 ? [...clocks][0] : ownClock;
  for (const { name, isInput, bit, source } of logic.pads) {
    if (isInput) cells.outputs.add(bit, { port: OUTPUT_PORT, launch: { clock, delay: delays.inputPad } });
    else
      for (const [net, pins] of feed([bit], ONLY_PIN))
        cells.inputs.add(net, { pins, capture: { clock, delay: delays.outputPad } });
    cells.close({
      name: isInput ? name : `out:${name}`,
      isNamed: true,
      source,
      content: Number(isInput),
      instance: 0,
      type: isInput ? PAD : outputType,
    });
  }
  const design = buildDesign({
    cells,
    rigidGroups: [],
    bitCount: ownClock + 1,
    nameOf: (bit) => logic.names[bit],
    clockOf: clockFinder(given),
    reservedSites: new Uint8Array(0),
  });
  return constraints.ignoresLoops ? withoutLoops(design) : design;
}

/** The cells are the blocks, and then the pads. */
export function packLogic(
  given: Unpacked,
  { delays, hasFreeRegisters }: { delays: LogicDelays; hasFreeRegisters?: boolean },
  feed = directly,
): Design {
  const { logic } = given;
  const cells = new PackedCells(logic.blocks.length + logic.pads.length);
  const clocks = clocksIn(logic);
  const [pins, quickest] = [lutPins(delays), Math.min(...delays.lut)];
  const arcs = [quickest + delays.lutToOutput];
  for (const block of logic.blocks) {
    const { lut, output, register } = block;
    const isFree = register && hasFreeRegisters;
    const capture = register && { clock: register.clock, delay: (isFree ? 0 : quickest) + delays.setup };
    for (const [bit, own] of feed(lut.inputs, isFree ? ONLY_PIN : pins))
      cells.inputs.add(bit, { pins: own, arcs: register ? undefined : arcs, capture });
    cells.outputs.add(output, {
      port: OUTPUT_PORT,
      launch: register && { clock: register.clock, delay: delays.clockToOutput },
    });
    const facts = factsOf(block, contentOf(block));
    if (isFree) facts.type = REGISTER;
    // A cluster has one clock pin. With one clock in all, that rules nothing out.
    if (register && clocks.size > 1) facts.controlSet = String(register.clock);
    cells.close(facts);
  }
  return withPads(given, cells, { delays, feed });
}

/** The LUTs on the longest path. One that only passes a register its input does not count. */
export function depthOf(design: Design, { blocks }: Logic): number {
  const { nets, connections } = design;
  const level = new Int32Array(nets.count);
  let depth = 0;
  for (const net of topologicalOrder(design)) {
    for (
      let connection = nets.firstConnection[net];
      connection < nets.firstConnection[net + 1];
      connection++
    ) {
      const block = blocks.at(connections.cell[connection]);
      const after =
        level[net] + Number(block !== undefined && (!block.register || block.register.data !== undefined));
      depth = Math.max(depth, after);
      for (let arc = connections.firstArc[connection]; arc < connections.firstArc[connection + 1]; arc++)
        level[connections.arcNet[arc]] = Math.max(level[connections.arcNet[arc]], after);
    }
  }
  return depth;
}
