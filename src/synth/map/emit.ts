// Writes a covered circuit out as a netlist of the target's cells.
import { emptyIds, NONE } from '../../base/ids.js';
import { getOrMake } from '../../base/maps.js';
import {
  type Bit,
  type Cell,
  FLOATING,
  isNet,
  movedCell,
  movedSignal,
  type Netlist,
  NO_PROPERTIES,
  revisedNetlist,
  type Signal,
} from '../../netlist/netlist.js';
import { ALWAYS, compose, invertVariable, type Lut, simplifyLut, VARIABLES } from '../../netlist/truth.js';
import {
  type Aig,
  CARRY,
  FALSE,
  INPUT,
  isConstant,
  isGate,
  type Literal,
  nodeOf,
  REGISTER_INPUT,
  SUM,
  TRUE,
} from '../aig/aig.js';
import { SIZE, TABLE } from '../aig/cuts.js';
import { type BlackBox, type Circuit, CLOCK, DATA, ENABLE, type Register, RESET } from '../circuit.js';
import type { Primitive, Technology } from '../technology.js';
import { type Cover, fitsWithSum, LUT_STRIDE } from './cover.js';

const PARITY = VARIABLES[0] ^ VARIABLES[1] ^ VARIABLES[2];

class Emitter {
  readonly cells: Cell[] = [];
  readonly netNames: (string | undefined)[];
  private readonly aig: Aig;
  /** The net that carries each literal, once there is one. */
  private readonly netOf: Int32Array;
  /** For each node, bit 0 if something needs it as it is and bit 1 if inverted. A LUT takes either. */
  private readonly needed: Uint8Array;
  /** Maps a net of the source netlist to the new net that carries its signal. */
  private readonly moved = new Map<Bit, Bit>();

  constructor(
    private readonly circuit: Circuit,
    private readonly cover: Cover,
    private readonly technology: Technology,
  ) {
    const { aig, netlist, roots } = circuit;
    this.aig = aig;
    this.netNames = new Array(netlist.bitCount).fill(undefined);
    this.netOf = new Int32Array(aig.count * 2).fill(NONE);
    this.netOf.set([FALSE, TRUE]);
    this.needed = new Uint8Array(aig.count);
    for (let index = 0; index < roots.length; index++) this.need(roots[index]);
    for (let node = 1; node < aig.count; node++) {
      if (aig.kind[node] === CARRY && cover.readers[node] > 0) {
        this.need(aig.left[node]);
        this.need(aig.right[node]);
        this.need(aig.third[node]);
      }
      if (aig.kind[node] !== INPUT) continue;
      this.netOf[node * 2] = aig.tag[node];
      this.netNames[aig.tag[node]] = netlist.netNames[aig.tag[node]];
    }
  }

  /** The net of a literal, made with all that is behind it on first use. */
  net(literal: Literal): Bit {
    if (this.netOf[literal] === NONE) this.netOf[literal] = this.build(nodeOf(literal), literal & 1);
    return this.netOf[literal];
  }

  addRegister({
    net,
    cell,
    firstRoot,
    falling,
    setsHigh,
    isAsync,
    isInverted,
    powersUpHigh,
  }: Register): void {
    const { roots, netlist } = this.circuit;
    const enable = roots[firstRoot + ENABLE];
    const reset = roots[firstRoot + RESET];
    const resetPort = reset === FALSE ? undefined : setsHigh ? 'S' : 'R';
    const form = {
      falling,
      hasEnable: enable !== TRUE,
      resetPort,
      isAsync: isAsync && reset !== FALSE,
      powersUpHigh,
    } as const;
    const pins = {
      data: this.net(roots[firstRoot + DATA]),
      clock: this.net(roots[firstRoot + CLOCK]),
      enable: this.net(enable),
      reset: this.net(reset),
      output: net,
    };
    this.recordMove(cell.ports.CLK![0], pins.clock);
    const name = netlist.netNames[net];
    this.netNames[net] = name && (isInverted ? `~${name}` : name);
    this.add(this.technology.register(form, pins), cell);
  }

  addBox({ cell, inputs, nets }: BlackBox): void {
    const ports: Record<string, readonly Bit[]> = { ...nets };
    for (const [port, roots] of Object.entries(inputs)) {
      ports[port] = roots.map((root) => (root === NONE ? FLOATING : this.net(this.circuit.roots[root])));
    }
    for (const port in inputs)
      if (this.technology.isClockPort(cell.type, port)) this.recordMove(cell.ports[port]![0], ports[port][0]);
    this.cells.push(movedCell(cell, cell.name, ports, cell.instance, cell.source));
  }

  /** Records that a net of the source netlist has become `net`. */
  recordMove(old: Bit, net: Bit): void {
    if (old !== net && isNet(old) && isNet(net)) this.moved.set(old, net);
  }

  /** The netlist's signals on their new nets, so that constraints can name them. */
  signals(): Signal[] {
    const { netlist, merged, registers } = this.circuit;
    const netOf = emptyIds(netlist.bitCount);
    const isInverted = new Uint8Array(netlist.bitCount);
    for (const [bit, net] of this.moved) netOf[bit] = net;
    // A register keeps its names even if it holds their inverse.
    for (const register of registers)
      [netOf[register.net], isInverted[register.net]] = [register.net, Number(register.isInverted)];
    for (const [bit, kept] of merged) [netOf[bit], isInverted[bit]] = [kept, isInverted[kept]];
    const renumber = (bit: Bit): Bit => (netOf[bit] === NONE ? bit : netOf[bit]);
    return netlist.signals.map((signal) => movedSignal(signal, renumber, (bit) => isInverted[bit] === 1));
  }

  private need(literal: Literal): void {
    this.needed[nodeOf(literal)] |= 1 << (literal & 1);
  }

  private add(primitive: Primitive, origin: Cell | undefined): void {
    const { type, parameters, ports } = primitive;
    const name = `$${this.cells.length}`;
    this.cells.push({
      name,
      type,
      parameters,
      attributes: NO_PROPERTIES,
      ports,
      instance: origin?.instance ?? 0,
      source: origin?.source,
    });
  }

  private build(node: number, isInverted: number): Bit {
    const { aig, technology } = this;
    const origin = aig.origin[node] === NONE ? undefined : this.circuit.netlist.cells[aig.origin[node]];
    if (aig.kind[node] === CARRY && !isInverted) {
      const carryIn = this.net(aig.third[node]);
      const a = this.net(aig.left[node]);
      const b = this.net(aig.right[node]);
      const carryOut = this.newNet(node, 0);
      this.add(technology.carry!(a, b, carryIn, carryOut), origin);
      return carryOut;
    }
    const { inputs, table } = this.functionOf(node);
    const wanted = isInverted ? table ^ ALWAYS : table;
    if (inputs.length === 0) return wanted & 1;
    if (wanted === VARIABLES[0]) return inputs[0];
    const output = this.newNet(node, isInverted);
    this.add(technology.lut(inputs, wanted, output), origin);
    return output;
  }

  private newNet(node: number, isInverted: number): Bit {
    const label = this.cover.isRedefined?.[node] ? 0 : this.aig.label[node];
    const name = label === 0 ? undefined : this.circuit.netlist.netNames[nodeOf(label)];
    const isInverse = ((label ^ isInverted) & 1) === 1;
    const net = this.netNames.push(name && isInverse ? `~${name}` : name) - 1;
    if (name && !isInverse) this.recordMove(nodeOf(label), net);
    return net;
  }

  /** A node as a function of nets. */
  private functionOf(node: number): Lut {
    const { aig } = this;
    const kind = aig.kind[node];
    if (kind === SUM) return this.lutOver(this.operandsOf(node), PARITY);
    if (!isGate(kind) && kind !== REGISTER_INPUT) return this.lutOver([node * 2], VARIABLES[0]);
    const { luts, readers } = this.cover;
    const at = node * LUT_STRIDE;
    const leaves: Literal[] = new Array(luts[at + SIZE]);
    let sum = NONE;
    for (let index = 0; index < luts[at + SIZE]; index++) {
      const leaf = luts[at + index];
      if (sum === NONE && aig.kind[leaf] === SUM && readers[leaf] === 1) sum = leaf * 2;
      leaves[index] = leaf * 2;
    }
    const takesSum = sum !== NONE && this.needed[node] !== 0b11 && fitsWithSum(aig, nodeOf(sum), luts, at);
    return takesSum ? this.withSum(sum, leaves, luts[at + TABLE]) : this.lutOver(leaves, luts[at + TABLE]);
  }

  private operandsOf(sum: number): Literal[] {
    return [this.aig.left[sum], this.aig.right[sum], this.aig.third[sum]];
  }

  /** Merges a sum into the only LUT that reads it. */
  private withSum(sum: Literal, leaves: Literal[], table: number): Lut {
    const operands = this.operandsOf(nodeOf(sum));
    const placeOf = (leaf: Literal): number =>
      operands.findIndex((operand) => nodeOf(operand) === nodeOf(leaf));
    const others = leaves.filter((leaf) => leaf !== sum && placeOf(leaf) < 0);
    const functions = leaves.map((leaf) => {
      if (leaf === sum) return PARITY;
      return placeOf(leaf) < 0
        ? VARIABLES[3]
        : VARIABLES[placeOf(leaf)] ^ (operands[placeOf(leaf)] & 1 ? ALWAYS : 0);
    });
    const inputs = [...operands, ...others];
    return this.lutOver(inputs, compose(table, functions));
  }

  /**
   * A LUT over some literals. It reads each as it is if that net is needed anyway, as a carry's operands are. Otherwise
   * it reads the polarity that exists, and adjusts the table.
   */
  private lutOver(literals: Literal[], table: number): Lut {
    let adjusted = table;
    const inputs = literals.slice();
    for (let variable = 0; variable < literals.length; variable++) {
      const literal = literals[variable];
      const node = nodeOf(literal);
      const isFree = this.aig.kind[node] === INPUT || this.aig.kind[node] === CARRY;
      const isAvailable = isConstant(literal) || (this.needed[node] >> (literal & 1)) & 1;
      const taken = isAvailable ? literal : node * 2 + Number(!isFree && this.needed[node] === 0b10);
      if (taken !== literal) adjusted = invertVariable(adjusted, variable);
      inputs[variable] = this.net(taken);
    }
    return simplifyLut(inputs, adjusted);
  }
}

function mergedRegistersOf({ merged, netlist }: Circuit): Netlist['mergedRegisters'] {
  const nameOf = (bit: Bit): string => netlist.netNames[bit] ?? '';
  const names = new Map<Bit, string[]>();
  for (const [bit, kept] of merged) getOrMake(names, kept, () => [nameOf(kept)]).push(nameOf(bit));
  return [...names].map(([bit, all]) => ({ bit, names: all.filter(Boolean) }));
}

export function emit(circuit: Circuit, cover: Cover, technology: Technology): Netlist {
  const { netlist, outputs, roots } = circuit;
  const emitter = new Emitter(circuit, cover, technology);
  for (const register of circuit.registers) emitter.addRegister(register);
  for (const box of circuit.boxes) emitter.addBox(box);
  const portNet = (bit: Bit): Bit => (outputs.has(bit) ? emitter.net(roots[outputs.get(bit)!]) : bit);
  const ports = netlist.ports.map((port) => ({ ...port, bits: port.bits.map(portNet) }));
  const { cells, netNames } = emitter;
  for (const bit of netlist.ports.flatMap(({ bits }) => bits))
    if (isNet(portNet(bit))) netNames[portNet(bit)] ??= netlist.netNames[bit];
  for (const bit of outputs.keys()) emitter.recordMove(bit, portNet(bit));
  return revisedNetlist(netlist, {
    ports,
    cells,
    netNames,
    bitCount: netNames.length,
    signals: emitter.signals(),
    mergedRegisters: mergedRegistersOf(circuit),
    keptNets: netlist.keptNets?.length ? netlist.keptNets.map(portNet) : undefined,
  });
}
