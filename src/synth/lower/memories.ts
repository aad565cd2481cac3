// Builds the memories that did not become block RAM out of registers and multiplexers.
import { range } from '../../base/arrays.js';
import { DoesNotFit, fail } from '../../base/diagnostic.js';
import { checkLimit } from '../../base/limits.js';
import { getOrMake } from '../../base/maps.js';
import {
  type Bit,
  bitOf,
  type Cell,
  HIGH,
  LOW,
  type Netlist,
  NO_PROPERTIES,
  numberOf,
  type Properties,
  revisedNetlist,
  UNDEFINED,
} from '../../netlist/netlist.js';
import { NotLowerable } from '../circuit.js';
import type { Technology } from '../technology.js';
import { findLive, indexNetlist } from './drivers.js';

export const SOFT_MEMORY = '$mem_v2';
/** Constant and unread bits are removed later, so a memory is refused only at this many times the chip's registers. */
const MOST_OVERSIZE = 4;

export interface MemoryShape {
  words: number;
  width: number;
  /** The lowest address. */
  offset: number;
  reads: { address: Bit[]; data: Bit[] }[];
  writes: { clock: Bit; isRising: boolean; address: Bit[]; data: Bit[]; enables: Bit[] }[];
}

export function shapeOf({ parameters, ports }: Cell): MemoryShape {
  const [words, width, offset, addressBits] = ['SIZE', 'WIDTH', 'OFFSET', 'ABITS'].map((name) =>
    numberOf(parameters, name),
  );
  const part = (port: string, index: number, size: number): Bit[] =>
    ports[port]!.slice(index * size, (index + 1) * size);
  return {
    ...{ words, width, offset: offset | 0 },
    reads: range(numberOf(parameters, 'RD_PORTS')).map((index) => ({
      address: part('RD_ADDR', index, addressBits),
      data: part('RD_DATA', index, width),
    })),
    writes: range(numberOf(parameters, 'WR_PORTS')).map((index) => ({
      clock: ports.WR_CLK![index],
      isRising: bitOf(parameters.WR_CLK_POLARITY, index) === HIGH,
      address: part('WR_ADDR', index, addressBits),
      data: part('WR_DATA', index, width),
      enables: part('WR_EN', index, width),
    })),
  };
}

/** What the user calls a memory's cell. A memory that Yosys made from a case statement has no name. */
const memoryName = ({ name }: Cell): string => (name.includes('$') ? 'A table' : `Memory ${name}`);

function check(
  cell: Cell,
  { words, width, writes }: MemoryShape,
  { registers = Infinity }: Technology,
): void {
  const { parameters, source } = cell;
  const isClocked = range(writes.length).every((index) => bitOf(parameters.WR_CLK_ENABLE, index) === HIGH);
  if (
    !isClocked ||
    ['RD_CLK_ENABLE', 'RD_WIDE_CONTINUATION', 'WR_WIDE_CONTINUATION'].some((name) =>
      parameters[name]?.includes('1'),
    )
  )
    throw new NotLowerable(`it cannot lower the ports of memory ${cell.name}`);
  if (writes.some(({ clock, isRising }) => clock !== writes[0].clock || isRising !== writes[0].isRising))
    fail('unsupported', `${memoryName(cell)} is written on two clocks, which the chip cannot do.`, source);
  if (writes.length > 0 && words * width > MOST_OVERSIZE * registers) {
    const hint = 'It can be block RAM only if it fits there, has one write port, and is read on a clock.';
    const message = `${memoryName(cell)} needs ${words * width} registers, and the chip has ${registers}.`;
    throw new DoesNotFit(message, { ...source, hint }, MOST_OVERSIZE);
  }
  checkLimit('logic gates', words * width, source);
}

class Builder {
  readonly cells: Cell[] = [];

  constructor(
    private readonly memory: Cell,
    private readonly shape: MemoryShape,
    private readonly netNames: (string | undefined)[],
  ) {}

  build(): Cell[] {
    const { words, width, offset, reads, writes } = this.shape;
    const levels = Math.ceil(Math.log2(words));
    // An address past the end reads as undefined, so only as many bits are decoded as are needed to tell the words
    // apart.
    const contents = new Array<Bit>(width * 2 ** levels).fill(UNDEFINED);
    const lanes = this.lanes();
    for (let word = 0; word < words; word++) {
      const initial = range(width).map((bit) => bitOf(this.memory.parameters.INIT, word * width + bit));
      const bits = writes.length > 0 ? this.store(word + offset, initial, lanes) : initial;
      bits.forEach((bit, index) => (contents[((word + offset) & (2 ** levels - 1)) * width + index] = bit));
    }
    for (const { address, data } of reads)
      this.add('$bmux', { A: contents, S: range(levels).map((bit) => address[bit] ?? LOW), Y: data });
    return this.cells;
  }

  /** The bits of a word, grouped by their write enables. */
  private lanes(): number[][] {
    const lanes = new Map<string, number[]>();
    for (const bit of range(this.shape.width))
      getOrMake(lanes, this.shape.writes.map(({ enables }) => enables[bit]).join(), () => []).push(bit);
    return [...lanes.values()];
  }

  private store(address: number, initial: Bit[], lanes: number[][]): Bit[] {
    const { writes, width } = this.shape;
    const name = `${this.memory.name}[${address}]`;
    const stored = range(width).map((bit) => this.netNames.push(width > 1 ? `${name}[${bit}]` : name) - 1);
    const hits = writes.map(({ address: bits }) => {
      const wanted = bits.map((_, bit) => (address >> Math.min(bit, 31)) & 1);
      return address >= 2 ** bits.length ? LOW : this.gate('$eq', { A: bits, B: wanted })[0];
    });
    for (const lane of lanes) {
      const enables = writes.map(
        ({ enables }, port) => this.gate('$and', { A: [hits[port]], B: [enables[lane[0]]] })[0],
      );
      // A later port wins. The data starts out undefined, so that a port which cannot reach this word costs nothing.
      const data = writes
        .map(({ data }) => lane.map((bit) => data[bit]))
        .reduce(
          (earlier, later, port) =>
            this.gate('$mux', { A: earlier, B: later, S: [enables[port]] }, lane.length),
          lane.map(() => UNDEFINED),
        );
      const ports = {
        CLK: [writes[0].clock],
        EN: this.gate('$reduce_or', { A: enables }),
        D: data,
        Q: lane.map((bit) => stored[bit]),
      };
      const init = lane
        .map((bit) => Number(initial[bit] === HIGH))
        .reverse()
        .join('');
      this.add(
        '$dffe',
        ports,
        { CLK_POLARITY: String(Number(writes[0].isRising)), EN_POLARITY: '1' },
        { init },
      );
    }
    return stored;
  }

  private gate(type: string, inputs: Cell['ports'], width = 1): Bit[] {
    const Y = range(width).map(() => this.netNames.push(undefined) - 1);
    this.add(type, { ...inputs, Y });
    return Y;
  }

  private add(
    type: string,
    ports: Cell['ports'],
    parameters: Properties = NO_PROPERTIES,
    attributes = NO_PROPERTIES,
  ): void {
    const { name, instance, source } = this.memory;
    this.cells.push({
      name: `${name}$${this.cells.length}`,
      type,
      parameters,
      attributes,
      ports,
      instance,
      source,
    });
  }
}

/** The netlist with the memories and the technology's block RAMs in the cells that lowering takes. */
export function expandMemories(netlist: Netlist, technology: Technology): Netlist {
  const netNames = netlist.netNames.slice();
  netNames.length = netlist.bitCount;
  let isLive: Uint8Array | undefined;
  const cells = netlist.cells.flatMap((cell, index) => {
    if (cell.type !== SOFT_MEMORY) return technology.expand(cell, () => netNames.push(undefined) - 1);
    if (!(isLive ??= findLive(indexNetlist(netlist, technology)))[index]) return [];
    const shape = shapeOf(cell);
    check(cell, shape, technology);
    return new Builder(cell, shape, netNames).build();
  });
  return revisedNetlist(netlist, { cells, netNames, bitCount: netNames.length });
}
