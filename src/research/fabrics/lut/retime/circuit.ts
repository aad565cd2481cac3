// LUTs and registers, with the two moves of retiming. Every move keeps the outputs the same from power-up on: it works
// out what its new registers must hold, and is refused where no values would do.
import { fail, type SourceLocation } from '../../../../base/diagnostic.js';
import { checkLimit } from '../../../../base/limits.js';
import { getOrMake } from '../../../../base/maps.js';
import { lutCell, REGISTER_CELL, valueOf } from '../../../../netlist/generic.js';
import {
  type Bit,
  type Cell,
  type Netlist,
  NO_PROPERTIES,
  type Port,
  revisedNetlist,
  single,
} from '../../../../netlist/netlist.js';
import { gatherLogic } from '../logic.js';

/** A LUT has a table, a register a value at power-up, and an output port's bit neither. */
export interface Node {
  inputs: Bit[];
  readonly output?: Bit;
  readonly table?: string;
  readonly isHigh?: boolean;
  readonly instance: number;
  readonly source?: SourceLocation;
}

export const isRegister = (node: Node | undefined): boolean => node?.isHigh !== undefined;

export class RetimingGraph {
  /** The node that drives each net. The design's inputs have none. */
  readonly drivers = new Map<Bit, Node>();
  readonly outputs: Node[];
  readonly inputs: Bit[];
  private readonly readers = new Map<Bit, Set<Node>>();
  private readonly names: (string | undefined)[];
  private clock?: Bit;
  private bitCount: number;

  constructor(
    private readonly netlist: Netlist,
    lutSize: number,
  ) {
    const { blocks, pads, names } = gatherLogic(netlist, lutSize, [], true);
    this.names = [...names];
    this.bitCount = netlist.bitCount + 2;
    for (const { lut, output, register, instance, source, name } of blocks) {
      if (register && (this.clock ??= register.clock) !== register.clock)
        fail(
          'unsupported',
          `Registers can be moved or added only under one clock, and ${name} has another.`,
          source,
        );
      this.add({
        inputs: [...lut.inputs],
        output,
        instance,
        source,
        ...(register ? { isHigh: register.init === '1' } : { table: lut.table }),
      });
    }
    if (this.drivers.has(this.clock!))
      fail(
        'unsupported',
        `Registers can be moved or added only under a clock that is an input, which ${names[this.clock!]} is not.`,
        this.drivers.get(this.clock!)!.source,
      );
    this.inputs = pads.flatMap(({ isInput, bit }) => (isInput && bit !== this.clock ? bit : []));
    this.outputs = pads.flatMap(({ isInput, bit }) =>
      isInput ? [] : this.add({ inputs: [bit], instance: 0 }),
    );
  }

  get luts(): Node[] {
    return [...this.drivers.values()].filter(({ table }) => table !== undefined);
  }

  get registers(): Node[] {
    return [...this.drivers.values()].filter(isRegister);
  }

  readersOf(bit: Bit): Set<Node> {
    return getOrMake(this.readers, bit, () => new Set());
  }

  /** Puts a new register between a net and all that read it. */
  delay(bit: Bit, isHigh: boolean): Node {
    const readers = [...this.readersOf(bit)];
    const register = this.addRegister(bit, isHigh, this.drivers.get(bit) ?? readers[0]);
    for (const reader of readers) this.rewire(reader, (input) => (input === bit ? register.output! : input));
    return register;
  }

  canMoveForward({ inputs }: Node): boolean {
    return inputs.every((bit) => isRegister(this.drivers.get(bit)));
  }

  /** Takes a register from each of a LUT's inputs to its output. Returns the new register. */
  moveForward(lut: Node): Node {
    const isHigh = valueOf(
      { inputs: lut.inputs, table: lut.table! },
      (bit) => this.drivers.get(bit)!.isHigh!,
    );
    const passed = lut.inputs;
    this.rewire(lut, (bit) => this.drivers.get(bit)!.inputs[0]);
    for (const bit of passed) this.dropIfUnread(bit);
    return this.delay(lut.output!, isHigh);
  }

  /**
   * The row of a LUT's table that its new registers would hold after a backward move, chosen to share the most existing
   * registers. Undefined if the move is impossible.
   */
  rowBackward({ inputs, output, table }: Node): number | undefined {
    const readers = [...this.readersOf(output!)];
    if (!readers.every((reader) => isRegister(reader) && reader.isHigh === readers[0].isHigh))
      return undefined;
    // A register that is about to go cannot be shared.
    const shared = (row: number): number =>
      inputs.filter((bit, at) => bit !== output && this.registerOn(bit, Boolean((row >> at) & 1))).length;
    const rows = [...table!].flatMap((value, row) => ((value === '1') === readers[0].isHigh ? row : []));
    return rows.length > 0 ? rows.reduce((a, b) => (shared(b) > shared(a) ? b : a)) : undefined;
  }

  /**
   * Takes the registers from a LUT's output to its inputs, with a row from `rowBackward`. Returns the new registers.
   */
  moveBackward(lut: Node, row: number): Node[] {
    for (const register of [...this.readersOf(lut.output!)]) {
      for (const reader of [...this.readersOf(register.output!)])
        this.rewire(reader, (bit) => (bit === register.output ? lut.output! : bit));
      this.dropIfUnread(register.output!);
    }
    const added: Node[] = [];
    this.rewire(lut, (bit, at) => {
      const isHigh = Boolean((row >> at) & 1);
      return (this.registerOn(bit, isHigh) ?? added[added.push(this.addRegister(bit, isHigh, lut)) - 1])
        .output!;
    });
    return added;
  }

  registerOn(bit: Bit, isHigh: boolean): Node | undefined {
    for (const reader of this.readersOf(bit)) if (reader.isHigh === isHigh) return reader;
    return undefined;
  }

  /** Nets keep their numbers. A design that had no clock gets an input for one. */
  toNetlist(): Netlist {
    const { netlist, names } = this;
    const ports = [...netlist.ports];
    const clock = this.clock ?? this.bitCount;
    if (this.clock === undefined && this.registers.length > 0) {
      let name = 'clock';
      while (ports.some((port) => port.name === name)) name += '_';
      ports.push({ name, direction: 'input', bits: [clock], offset: 0, ascending: false });
    }
    let next = 0;
    const rewired = ports.map((port): Port =>
      port.direction === 'input'
        ? port
        : { ...port, bits: port.bits.map(() => this.outputs[next++].inputs[0]) },
    );
    const cells = [...this.drivers].map(([output, { inputs, table, isHigh, instance, source }]): Cell => {
      const common = { name: names[output]!, instance, source };
      if (table !== undefined)
        return { ...common, attributes: NO_PROPERTIES, ...lutCell({ inputs, table }, output) };
      const pins = { C: single(clock), D: single(inputs[0]), Q: single(output) };
      return {
        ...common,
        type: REGISTER_CELL,
        parameters: NO_PROPERTIES,
        attributes: { init: isHigh ? '1' : '0' },
        ports: pins,
      };
    });
    // The net that had a port's name may now be cycles away from that port.
    const portNames = new Set(
      netlist.ports.flatMap(({ direction, bits }) => (direction === 'input' ? [] : bits)),
    );
    const netNames = Array.from({ length: this.bitCount + 1 }, (_, bit) =>
      portNames.has(bit) && this.drivers.has(bit) ? `${names[bit]}@0` : names[bit],
    );
    return revisedNetlist(netlist, {
      ports: rewired,
      cells,
      bitCount: this.bitCount + 1,
      netNames,
      boundary: undefined,
    });
  }

  private add(node: Node): Node {
    if (node.output !== undefined) this.drivers.set(node.output, node);
    for (const bit of node.inputs) this.readersOf(bit).add(node);
    return node;
  }

  /** Adds a register, named after the net that it delays and the number of cycles. */
  private addRegister(
    data: Bit,
    isHigh: boolean,
    { instance, source }: Pick<Node, 'instance' | 'source'> = { instance: 0 },
  ): Node {
    checkLimit('cells', this.drivers.size);
    const [, root, cycles = 0] = /^(.*?)(?:@(\d+))?$/s.exec(this.names[data] ?? '')!;
    this.names[this.bitCount] = `${root}@${Number(cycles) + 1}`;
    return this.add({ inputs: [data], output: this.bitCount++, isHigh, instance, source });
  }

  private rewire(node: Node, replace: (bit: Bit, at: number) => Bit): void {
    for (const bit of node.inputs) this.readersOf(bit).delete(node);
    node.inputs = node.inputs.map(replace);
    this.add(node);
  }

  private dropIfUnread(bit: Bit): void {
    const register = this.drivers.get(bit);
    if (!register || this.readersOf(bit).size > 0) return;
    this.readersOf(register.inputs[0]).delete(register);
    this.drivers.delete(bit);
    this.readers.delete(bit);
  }
}
