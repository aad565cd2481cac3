// Gives Yosys a block and its surroundings as a small module, and puts what it makes of that in their place. The
// module has no name or line that an edit elsewhere would change, so its result is mostly known already.
import { emptyIds, NONE } from '../../base/ids.js';
import { getOrMake } from '../../base/maps.js';
import {
  type Bit,
  type Cell,
  FIRST_NET,
  isNet,
  movedCell,
  renumberPorts,
  type Signal,
} from '../../netlist/netlist.js';
import type { Module } from '../../netlist/read-json.js';
import { shapeOf, SOFT_MEMORY } from '../lower/memories.js';
import { REGISTER_CELLS } from '../lower/registers.js';
import type { Technology } from '../technology.js';
import { withoutUnread } from './join.js';
import { inputPortsOf, outputsOf, type Surroundings, surroundingsIn } from './surroundings.js';

export const BLOCK_MODULE = 'block';
const UNNAMED_BLOCK = '$block';
const CONSTANTS = ['0', '1', 'x', 'z'];
/** Yosys's JSON numbers nets from here. */
const FIRST_JSON_NET = 2;

/** The small module's vectors, with the joined module's nets on each. */
interface Vectors {
  inputs: readonly Bit[];
  outputs: readonly Bit[];
  /** The outputs of the registers that stay in the joined module. */
  copied: readonly Bit[];
  /** The other nets of the owned cells that have a name. They are no port, so Yosys may remove them. */
  named: readonly Bit[];
}

export interface Block extends Surroundings {
  readonly vectors: Vectors;
  /** The small module, as Yosys JSON. */
  readonly json: string;
}

function vectorsOf({ cells, owned, outputs }: Surroundings, isNamed: Uint8Array): Vectors {
  const driven = new Set(cells.flatMap(outputsOf));
  const read = new Set(cells.flatMap((cell) => inputPortsOf(cell).flatMap((port) => cell.ports[port]!)));
  const exported = new Set(outputs);
  return {
    inputs: [...read].filter((bit) => isNet(bit) && !driven.has(bit)),
    outputs,
    copied: cells.filter((cell) => REGISTER_CELLS.has(cell.type) && !owned.has(cell)).flatMap(outputsOf),
    named: [...owned].flatMap(outputsOf).filter((bit) => isNamed[bit] && !exported.has(bit)),
  };
}

function jsonOf(cells: readonly Cell[], vectors: Vectors): string {
  const numbers = new Map<Bit, number>();
  const bitsOf = (bits: readonly Bit[] = []): (number | string)[] =>
    bits.map((bit) =>
      isNet(bit) ? getOrMake(numbers, bit, () => FIRST_JSON_NET + numbers.size) : CONSTANTS[bit],
    );
  const module = { ports: {}, cells: {}, netnames: {} } as Record<string, Record<string, unknown>>;
  for (const [name, bits] of Object.entries(vectors) as [keyof Vectors, Bit[]][]) {
    if (bits.length === 0) continue;
    module.netnames[name] = { bits: bitsOf(bits) };
    if (name !== 'named')
      module.ports[name] = { direction: name === 'inputs' ? 'input' : 'output', bits: bitsOf(bits) };
  }
  cells.forEach(({ name: given, type, parameters, attributes: { init, ...attributes }, ports }, at) => {
    const name = at > 0 ? `$${at}` : given.startsWith('$') ? UNNAMED_BLOCK : given;
    module.cells[name] = {
      type,
      parameters: name === UNNAMED_BLOCK && parameters.MEMID ? { ...parameters, MEMID: name } : parameters,
      // The line says which cell it is.
      attributes: { ...attributes, src: `${BLOCK_MODULE}:${at + 1}` },
      connections: Object.fromEntries(Object.entries(ports).map(([port, bits]) => [port, bitsOf(bits)])),
    };
    if (init && ports.Q) module.netnames[`$init${at}`] = { bits: bitsOf(ports.Q), attributes: { init } };
  });
  return JSON.stringify({ modules: { [BLOCK_MODULE]: module } });
}

/** The memories and multipliers of a joined module, which its fragments have left unmapped. */
export function blocksIn(module: Module, technology: Technology): Block[] {
  const isNamed = new Uint8Array(module.bitCount);
  for (const { bits } of module.signals) for (const bit of bits) isNamed[bit] = 1;
  return surroundingsIn(module, technology).map((surroundings) => {
    const vectors = vectorsOf(surroundings, isNamed);
    return { ...surroundings, vectors, json: jsonOf(surroundings.cells, vectors) };
  });
}

/** From these sizes on, a memory that is not block RAM takes much of a chip. */
const COSTLY = { registerBits: 256, romBits: 4096, lutRamWords: 128 };

/** Whether a large memory has not become block RAM. Yosys may find a way to that if it sees the whole module. */
export function missesBlockRam({ cells: [memory] }: Block, { cells }: Module): boolean {
  if (memory.type !== SOFT_MEMORY) return false;
  const { words, width, writes } = shapeOf(memory);
  if (cells.some(({ type }) => type === SOFT_MEMORY))
    return words * width >= (writes.length > 0 ? COSTLY.registerBits : COSTLY.romBits);
  return words >= COSTLY.lutRamWords && cells.some(({ ports }) => ports.PORT_R_ADDR && !ports.PORT_R_CLK);
}

class Splicer {
  readonly cells: Cell[] = [];
  /** For a net that has become a constant or another net, that one. */
  readonly replaced = new Map<Bit, Bit>();

  constructor(public bitCount: number) {}

  add({ cells, vectors }: Block, mapped: Module, number: number): void {
    const outer = emptyIds(mapped.bitCount);
    for (let bit = 0; bit < FIRST_NET; bit++) outer[bit] = bit;
    const bitsOn = (vector: keyof Vectors): readonly Bit[] =>
      mapped.signals.find(({ name }) => name === vector)?.bits ?? [];
    for (const vector of ['inputs', 'copied', 'outputs', 'named'] as const)
      bitsOn(vector).forEach((bit, at) => {
        if (outer[bit] === NONE) outer[bit] = vectors[vector][at];
        else if (vector !== 'inputs') this.replace(vectors[vector][at], outer[bit]);
      });
    const copied = new Set(bitsOn('copied').filter(isNet));
    const newNet = (): Bit => this.bitCount++;
    const renumber = (bit: Bit): Bit => (outer[bit] === NONE ? (outer[bit] = newNet()) : outer[bit]);
    for (const cell of mapped.cells) {
      const driven = outputsOf(cell);
      if (driven.length > 0 && driven.every((bit) => copied.has(bit))) continue;
      const ports = { ...renumberPorts(cell, renumber) };
      // Yosys may have made one register of a copy and another. The copy's part then goes unread.
      if (cell.ports.Q) ports.Q = cell.ports.Q.map((bit) => (copied.has(bit) ? newNet() : renumber(bit)));
      if (cell.ports.Y) ports.Y = cell.ports.Y.map((bit) => (copied.has(bit) ? newNet() : renumber(bit)));
      const name = cell.name.startsWith('$') ? `${cell.name}$block${number}` : cell.name;
      const origin = cell.source?.file === BLOCK_MODULE ? cells[cell.source.line - 1] : cells[0];
      this.cells.push(movedCell(cell, name, ports, 0, origin.source));
    }
  }

  resolve = (bit: Bit): Bit => (this.replaced.has(bit) ? this.resolve(this.replaced.get(bit)!) : bit);

  /** A cell on the nets that are left. If it is a register that Yosys found to be redundant, it goes unread. */
  reconnected(cell: Cell): Cell {
    const ports = { ...renumberPorts(cell, this.resolve) };
    if (REGISTER_CELLS.has(cell.type))
      ports.Q = cell.ports.Q!.map((bit) => (this.replaced.has(bit) ? this.bitCount++ : bit));
    return movedCell(cell, cell.name, ports, 0, cell.source);
  }

  private replace(net: Bit, by: Bit): void {
    if (!this.replaced.has(net) && this.resolve(by) !== net) this.replaced.set(net, by);
  }
}

/** The module with each block's `mapped` module in its place. */
export function withMappedBlocks(
  module: Module,
  blocks: readonly Block[],
  mapped: readonly Module[],
  technology: Technology,
): Module {
  if (blocks.length === 0) return module;
  const splicer = new Splicer(module.bitCount);
  blocks.forEach((block, at) => splicer.add(block, mapped[at], at));
  const { replaced, resolve } = splicer;
  const isStale = (bits: readonly Bit[] = []): boolean =>
    replaced.size > 0 && bits.some((bit) => replaced.has(bit));
  const onNewNets = <Kind extends Signal>(signal: Kind): Kind =>
    isStale(signal.bits) ? { ...signal, bits: signal.bits.map(resolve) } : signal;
  const owned = new Set(blocks.flatMap((block) => [...block.owned]));
  const cells = [...module.cells.filter((cell) => !owned.has(cell)), ...splicer.cells].map((cell) =>
    Object.values(cell.ports).some(isStale) ? splicer.reconnected(cell) : cell,
  );
  const [ports, signals] = [module.ports.map(onNewNets), module.signals.map(onNewNets)];
  return withoutUnread({ ...module, cells, ports, signals, bitCount: splicer.bitCount }, technology);
}
