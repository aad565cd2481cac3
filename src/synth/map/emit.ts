// Writes a covered circuit out as a netlist of the target's cells.
import { NONE } from '../../base/ids.js';
import { type Bit, type Cell, FLOATING, isNet, type Netlist } from '../../netlist/netlist.js';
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
import {
  type Box,
  type Circuit,
  CLOCK,
  DATA,
  ENABLE,
  type Primitive,
  type Register,
  RESET,
  type Technology,
} from '../circuit.js';
import type { Cover } from './cover.js';

const PARITY = VARIABLES[0] ^ VARIABLES[1] ^ VARIABLES[2];

class Emitter {
  readonly cells: Cell[] = [];
  readonly netNames: (string | undefined)[] = [];
  bitCount: number;
  private readonly aig: Aig;
  /** The net that carries each literal, once there is one. */
  private readonly netOf: Int32Array;
  /** For each node, bit 0 if something needs it as it is and bit 1 if inverted. A LUT takes either. */
  private readonly needed: Uint8Array;

  constructor(
    private readonly circuit: Circuit,
    private readonly cover: Cover,
    private readonly technology: Technology,
  ) {
    const { aig, netlist, roots } = circuit;
    this.aig = aig;
    this.bitCount = netlist.bitCount;
    this.netOf = new Int32Array(aig.count * 2).fill(NONE);
    this.netOf.set([FALSE, TRUE]);
    this.needed = new Uint8Array(aig.count);
    const need = (literal: Literal): number => (this.needed[nodeOf(literal)] |= 1 << (literal & 1));
    roots.forEach(need);
    for (let node = 1; node < aig.count; node++) {
      if (aig.kind[node] === CARRY) [aig.left[node], aig.right[node], aig.third[node]].forEach(need);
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

  addRegister({ net, cell, firstRoot, falling, setsHigh, isAsync, isInverted }: Register): void {
    const { roots, netlist } = this.circuit;
    const [data, clock, enable, reset] = [DATA, CLOCK, ENABLE, RESET].map((pin) => roots[firstRoot + pin]);
    const resetPort = reset === FALSE ? undefined : setsHigh ? 'S' : 'R';
    const form = {
      falling,
      hasEnable: enable !== TRUE,
      resetPort,
      isAsync: isAsync && reset !== FALSE,
    } as const;
    const pins = {
      data: this.net(data),
      clock: this.net(clock),
      enable: this.net(enable),
      reset: this.net(reset),
      output: net,
    };
    const name = netlist.netNames[net];
    this.netNames[net] = name && (isInverted ? `~${name}` : name);
    this.add(this.technology.register(form, pins), cell);
  }

  addBox({ cell, inputs, nets }: Box): void {
    const ports: Record<string, readonly Bit[]> = { ...nets };
    for (const [port, roots] of Object.entries(inputs)) {
      ports[port] = roots.map((root) => (root === NONE ? FLOATING : this.net(this.circuit.roots[root])));
    }
    this.cells.push({ ...cell, ports });
  }

  private add(primitive: Primitive, origin: Cell | undefined): void {
    const { type, parameters, ports } = primitive;
    const name = `$${this.cells.length}`;
    this.cells.push({
      name,
      type,
      parameters,
      attributes: {},
      ports,
      instance: origin?.instance ?? 0,
      source: origin?.source,
    });
  }

  private build(node: number, isInverted: number): Bit {
    const { aig, technology } = this;
    const { netlist } = this.circuit;
    const origin = netlist.cells[aig.origin[node]];
    const kind = aig.kind[node];
    let primitive: (output: Bit) => Primitive;
    if (kind === CARRY && !isInverted) {
      const [carryIn, a, b] = [aig.third[node], aig.left[node], aig.right[node]].map((literal) =>
        this.net(literal),
      );
      primitive = (output) => technology.carry(a, b, carryIn, output);
    } else {
      const { inputs, table } = this.functionOf(node);
      const wanted = isInverted ? table ^ ALWAYS : table;
      if (inputs.length === 0) return wanted & 1;
      if (wanted === VARIABLES[0]) return inputs[0];
      primitive = (output) => technology.lut(inputs, wanted, output);
    }
    const output = this.bitCount++;
    const label = aig.label[node] ^ isInverted;
    if (aig.label[node] !== 0) this.netNames[output] = (label & 1 ? '~' : '') + netlist.netNames[label >> 1];
    this.add(primitive(output), origin);
    return output;
  }

  /** A node as a function of nets. */
  private functionOf(node: number): Lut {
    const { aig } = this;
    const kind = aig.kind[node];
    if (kind === SUM) return this.lutOver(this.operandsOf(node), PARITY);
    if (!isGate(kind) && kind !== REGISTER_INPUT) return this.lutOver([node * 2], VARIABLES[0]);
    const { data } = this.cover.cuts;
    const cut = this.cover.chosen[node];
    const leaves = [...data.subarray(cut, cut + data[cut + SIZE])].map((leaf) => leaf * 2);
    return this.withSum(node, leaves, data[cut + TABLE]) ?? this.lutOver(leaves, data[cut + TABLE]);
  }

  private operandsOf(sum: number): Literal[] {
    return [this.aig.left[sum], this.aig.right[sum], this.aig.third[sum]];
  }

  /** A sum's LUT has one input to spare, so it can take in the only LUT that reads it. */
  private withSum(node: number, leaves: Literal[], table: number): Lut | undefined {
    const sum = leaves.find(
      (leaf) => this.aig.kind[nodeOf(leaf)] === SUM && this.cover.readers[nodeOf(leaf)] === 1,
    );
    if (sum === undefined || this.needed[node] === 0b11) return undefined;
    const operands = this.operandsOf(nodeOf(sum));
    const placeOf = (leaf: Literal): number =>
      operands.findIndex((operand) => nodeOf(operand) === nodeOf(leaf));
    const others = leaves.filter((leaf) => leaf !== sum && placeOf(leaf) < 0);
    if (others.length > 1) return undefined;
    const functions = leaves.map((leaf) => {
      if (leaf === sum) return PARITY;
      return placeOf(leaf) < 0
        ? VARIABLES[3]
        : VARIABLES[placeOf(leaf)] ^ (operands[placeOf(leaf)] & 1 ? ALWAYS : 0);
    });
    const inputs = [...operands, ...others];
    return this.lutOver(inputs, compose(table, functions));
  }

  /** Reads each literal as it is if that net exists anyway, as a carry's operands do, and otherwise in the polarity that does. */
  private lutOver(literals: Literal[], table: number): Lut {
    let adjusted = table;
    const inputs = literals.map((literal, variable) => {
      const node = nodeOf(literal);
      const isFree = this.aig.kind[node] === INPUT || this.aig.kind[node] === CARRY;
      const isAvailable = isConstant(literal) || (this.needed[node] >> (literal & 1)) & 1;
      const taken = isAvailable ? literal : node * 2 + Number(!isFree && this.needed[node] === 0b10);
      if (taken !== literal) adjusted = invertVariable(adjusted, variable);
      return this.net(taken);
    });
    return simplifyLut(inputs, adjusted);
  }
}

export function emit(circuit: Circuit, cover: Cover, technology: Technology): Netlist {
  const { netlist, outputs, roots } = circuit;
  const emitter = new Emitter(circuit, cover, technology);
  for (const register of circuit.registers) emitter.addRegister(register);
  for (const box of circuit.boxes) emitter.addBox(box);
  const portNet = (bit: Bit): Bit => (outputs.has(bit) ? emitter.net(roots[outputs.get(bit)!]) : bit);
  const ports = netlist.ports.map((port) => ({ ...port, bits: port.bits.map(portNet) }));
  const { cells, netNames, bitCount } = emitter;
  for (const bit of netlist.ports.flatMap(({ bits }) => bits))
    if (isNet(portNet(bit))) netNames[portNet(bit)] ??= netlist.netNames[bit];
  // A constraint may name a clock that logic makes, which now has a new net.
  const netOfName = new Map<string | undefined, Bit>();
  netNames.forEach((name, bit) => netOfName.set(name, bit));
  const aliases = new Map(
    [...netlist.aliases].map(([alias, bit]) => [alias, netOfName.get(netlist.netNames[bit]) ?? bit]),
  );
  return { ...netlist, ports, cells, netNames, bitCount, aliases };
}
