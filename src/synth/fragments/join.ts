// Joins the elaborated fragments of a module into one module again. Their ports of the same name are the same nets.
import { DisjointSets } from '../../base/disjoint-sets.js';
import type { SourceLocation } from '../../base/diagnostic.js';
import { getOrMake } from '../../base/maps.js';
import {
  type Bit,
  type Cell,
  FIRST_NET,
  FLOATING,
  isNet,
  isSet,
  movedCell,
  type Netlist,
  type Signal,
} from '../../netlist/netlist.js';
import type { Module } from '../../netlist/read-json.js';
import { findLive, indexNetlist, isOutput } from '../lower/drivers.js';
import type { Technology } from '../technology.js';
import { SHARED } from '../verilog/fragments/fragments.js';
import { NotDivisible } from '../verilog/fragments/statements.js';

/** Whether it is one of Yosys's word-level cells, whose ports are known without a library. */
export const isWordCell = ({ type }: Cell): boolean => /^\$(?!paramod)[a-z]/.test(type);

/** A place in the listings of one fragment, as the joined module has it. */
const inFragment = (source: SourceLocation | undefined, fragment: number): SourceLocation | undefined =>
  source && { file: `${fragment}/${source.file}`, line: source.line };

/** The inverse of that. */
export function splitSource({ file, line }: SourceLocation): { fragment: number; source: SourceLocation } {
  const slash = file.indexOf('/');
  return { fragment: Number(file.slice(0, slash)), source: { file: file.slice(slash + 1), line } };
}

/** The nets that something other than a word-level cell needs: a port, an instance or a `keep`. */
export function rootsOf({ ports, cells, signals }: Module): Bit[] {
  const roots: Bit[] = [];
  const add = (bits: readonly Bit[] = []): void => bits.forEach((bit) => roots.push(bit));
  for (const { bits } of ports) add(bits);
  for (const { bits, attributes } of signals) if (isSet(attributes, 'keep')) add(bits);
  for (const cell of cells)
    if (!isWordCell(cell) || isSet(cell.attributes, 'keep')) Object.values(cell.ports).forEach(add);
  return roots;
}

/** The word-level cells of a module, as a netlist that keeps its roots. */
export function wordCellsOf(module: Module): Netlist {
  const { name: top, bitCount } = module;
  const [cells, keptNets] = [module.cells.filter(isWordCell), rootsOf(module)];
  return { top, ports: [], cells, instances: [], bitCount, netNames: [], signals: [], keptNets };
}

/** A fragment keeps all that another reads, though nothing may read that in turn. */
export function withoutUnread(module: Module, technology: Technology): Module {
  const isLive = findLive(indexNetlist(wordCellsOf(module), technology));
  let at = 0;
  return { ...module, cells: module.cells.filter((cell) => !isWordCell(cell) || isLive[at++]) };
}

/** For each fragment, the joined module's number for each of its bits. */
function numberBits(fragments: readonly Module[]): { numbers: Int32Array[]; bitCount: number } {
  const starts = [FIRST_NET];
  for (const { bitCount } of fragments) starts.push(starts.at(-1)! + bitCount - FIRST_NET);
  const shifted = (bit: Bit, fragment: number): Bit =>
    isNet(bit) ? bit - FIRST_NET + starts[fragment] : bit;
  const nets = new DisjointSets(starts.at(-1)!);
  const firstSeen = new Map<string, Bit[]>();
  fragments.forEach(({ ports }, fragment) => {
    for (const port of ports) {
      const bits = port.bits.map((bit) => shifted(bit, fragment));
      const others = getOrMake(firstSeen, port.name, () => bits);
      if (others.length !== bits.length) throw new NotDivisible();
      bits.forEach((bit, at) => {
        const [ours, theirs] = [nets.find(bit), nets.find(others[at])];
        if (ours !== theirs && !isNet(ours) && !isNet(theirs)) throw new NotDivisible();
        nets.join(ours, theirs);
      });
    }
  });
  const all = new Int32Array(starts.at(-1)!);
  let bitCount = 0;
  for (let bit = 0; bit < all.length; bit++)
    all[bit] = nets.find(bit) === bit ? bitCount++ : all[nets.find(bit)];
  const numbers = fragments.map((fragment, at) => {
    const own = new Int32Array(fragment.bitCount);
    own.set(all.subarray(0, FIRST_NET));
    own.set(all.subarray(starts[at], starts[at + 1]), FIRST_NET);
    return own;
  });
  return { numbers, bitCount };
}

function joinedCell(cell: Cell, fragment: number, numbers: Int32Array, { library }: Technology): Cell {
  const ports: Record<string, Bit[]> = {};
  for (const port in cell.ports)
    ports[port] = cell.ports[port]!.map((bit) => {
      const joined = numbers[bit];
      // Yosys would have refused the second driver, or made a tristate buffer.
      if (joined !== bit && !isNet(joined) && (joined === FLOATING || isOutput(library, cell, port)))
        throw new NotDivisible();
      return joined;
    });
  const name = cell.name.startsWith('$') ? `${cell.name}$${fragment}` : cell.name;
  return movedCell(cell, name, ports, 0, inFragment(cell.source, fragment));
}

function joinedSignal<Kind extends Signal>(signal: Kind, fragment: number, numbers: Int32Array): Kind {
  const bits = signal.bits.map((bit) => numbers[bit]);
  const own = Object.entries(signal.attributes ?? {}).filter(([name]) => name !== SHARED);
  const attributes = own.length > 0 ? Object.fromEntries(own) : undefined;
  return { ...signal, bits, attributes, source: inFragment(signal.source, fragment) };
}

/** Throws `NotDivisible` if only Yosys can say what the fragments mean together. */
export function joinFragments(fragments: readonly Module[], technology: Technology): Module {
  const { numbers, bitCount } = numberBits(fragments);
  const signals = new Map<string, Signal>();
  const cells: Cell[] = [];
  fragments.forEach((module, fragment) => {
    for (const signal of module.signals)
      if (!signals.has(signal.name))
        signals.set(signal.name, joinedSignal(signal, fragment, numbers[fragment]));
    for (const cell of module.cells) cells.push(joinedCell(cell, fragment, numbers[fragment], technology));
  });
  const [first] = fragments;
  const ports = first.ports
    .filter(({ attributes }) => !isSet(attributes, SHARED))
    .map((port) => joinedSignal(port, 0, numbers[0]));
  return withoutUnread({ ...first, ports, cells, signals: [...signals.values()], bitCount }, technology);
}
