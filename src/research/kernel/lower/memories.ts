// Lowers Yosys's memories: each read port that is used becomes a load, and each write port a store after all loads.
import { fail } from '../../../base/diagnostic.js';
import { getOrMake } from '../../../base/maps.js';
import { type Bit, bitOf, type Cell, HIGH, numberOf } from '../../../netlist/netlist.js';
import type { KernelBuilder } from '../builder.js';
import { fieldOf, type Maker } from './cells.js';

export const MEMORY_CELL = '$mem_v2';

interface Lowered {
  number: number;
  name: string;
  loads: number[];
  stores?: number[];
}

export class Memories {
  private readonly lowered = new Map<Cell, Lowered>();

  constructor(
    private readonly builder: KernelBuilder,
    private readonly makerFor: (cell: Cell) => Maker,
    private readonly useClock: (cell: Cell, clock: Bit, isRising: boolean) => void,
  ) {}

  /** Adds the load for the read port whose data starts at bit `low` of the cell's output. */
  load(cell: Cell, low: number): number {
    const { number, loads } = getOrMake(this.lowered, cell, () => this.declare(cell));
    const address = this.addressOf(cell, 'RD', low / numberOf(cell.parameters, 'WIDTH'));
    const operand = this.makerFor(cell).word(
      address.slice(0, this.addressBitsOf(cell)).concat(this.padding(cell)),
    );
    loads.push(this.builder.add('load', [operand], { instance: cell.instance, source: cell.source }, number));
    return loads.at(-1)!;
  }

  /** Adds the stores of the memories first read since the last call. False if there were none. */
  addWrites(): boolean {
    const due = [...this.lowered].filter(([, { stores }]) => !stores);
    for (const [cell, lowered] of due)
      lowered.stores = Array.from({ length: numberOf(cell.parameters, 'WR_PORTS') }, (_, port) =>
        this.store(cell, lowered, port),
      );
    return due.length > 0;
  }

  /** Orders each memory's stores after its loads, and by port, so that a later port wins. */
  orderWrites(): void {
    for (const { loads, stores = [] } of this.lowered.values())
      stores.forEach((to, port) => {
        for (const from of port > 0 ? [stores[port - 1]] : loads)
          this.builder.orders.push({ from, to, distance: 0 });
      });
  }

  private addressBitsOf({ parameters }: Cell): number {
    return Math.ceil(Math.log2(numberOf(parameters, 'OFFSET') + numberOf(parameters, 'SIZE')));
  }

  /** Zero bits to extend an address that is narrower than its memory. */
  private padding(cell: Cell): Bit[] {
    return new Array<Bit>(Math.max(0, this.addressBitsOf(cell) - numberOf(cell.parameters, 'ABITS'))).fill(0);
  }

  private addressOf({ ports, parameters }: Cell, side: 'RD' | 'WR', port: number): readonly Bit[] {
    const bits = numberOf(parameters, 'ABITS');
    return ports[`${side}_ADDR`]!.slice(port * bits, (port + 1) * bits);
  }

  private declare(cell: Cell): Lowered {
    const { parameters, source } = cell;
    const { name } = cell;
    const [width, offset, size] = ['WIDTH', 'OFFSET', 'SIZE'].map((key) => numberOf(parameters, key));
    const { wordBits, memoryWords } = this.builder.format;
    if (width > wordBits)
      fail(
        'does-not-fit',
        `This fabric's words have ${wordBits} bits, and those of ${name} have ${width}.`,
        source,
      );
    if (
      ['RD_CLK_ENABLE', 'RD_WIDE_CONTINUATION', 'WR_WIDE_CONTINUATION'].some((key) =>
        parameters[key]?.includes('1'),
      )
    )
      fail('unsupported', `The ports of ${name} have been merged with others, or with registers.`, {
        ...source,
        hint: 'Give Refit the Verilog.',
      });
    const words = 2 ** this.addressBitsOf(cell);
    const contents = Array.from({ length: words > memoryWords ? 0 : offset + size }, (_, at) =>
      at < offset ? 0 : fieldOf(parameters.INIT, (at - offset) * width, (at - offset + 1) * width),
    );
    while (contents.at(-1) === 0) contents.pop();
    return { number: this.builder.addMemory({ name, words, contents, source }), name, loads: [] };
  }

  private store(cell: Cell, { number, name }: Lowered, port: number): number {
    const { ports, parameters, instance, source } = cell;
    const make = this.makerFor(cell);
    const width = numberOf(parameters, 'WIDTH');
    const [data, enables] = [ports.WR_DATA!, ports.WR_EN!].map((bits) =>
      bits.slice(port * width, (port + 1) * width),
    );
    if (enables.some((bit) => bit !== enables[0]))
      fail('unsupported', `This fabric writes whole words, and ${name} is written in parts.`, source);
    const isRising = [parameters.WR_CLK_ENABLE, parameters.WR_CLK_POLARITY].every(
      (bits) => bitOf(bits, port) === HIGH,
    );
    this.useClock(cell, ports.WR_CLK![port], isRising);
    const [address, bits] = [this.addressOf(cell, 'WR', port), this.addressBitsOf(cell)];
    // Addresses wrap, where Verilog ignores a write beyond the end.
    const beyond = address.slice(bits).filter((bit) => bit > 0);
    const conditions = [
      ...(enables[0] === HIGH ? [] : [make.word([enables[0]])]),
      ...(beyond.length > 0 ? [make.add('not', make.any(beyond))] : []),
    ];
    const enable = conditions.length > 1 ? [make.add('and', ...conditions)] : conditions;
    const operands = [
      make.word(address.slice(0, bits).concat(this.padding(cell))),
      make.word(data),
      ...enable,
    ];
    return this.builder.add('store', operands, { instance, source }, number);
  }
}
