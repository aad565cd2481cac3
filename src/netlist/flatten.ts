// Joins a hierarchy of modules into one netlist, remembering which instance each cell came from.
import { fail, listSome, type SourceLocation } from '../base/diagnostic.js';
import { DisjointSets } from '../base/disjoint-sets.js';
import { checkLimit } from '../base/limits.js';
import { getOrMake, lazy, memoized } from '../base/maps.js';
import {
  type Bit,
  bitName,
  type Cell,
  FIRST_NET,
  HIGH,
  type Instance,
  isNet,
  isSet,
  LOW,
  movedCell,
  movedSignal,
  type Netlist,
  renumberPorts,
  type Signal,
} from './netlist.js';
import type { Module } from './read-json.js';

/** A module, with lookups for the modules that it instantiates and for the user's source lines. */
export interface Definition {
  readonly name: string;
  readonly module: Module;
  /** Matches the names that Yosys makes up, which a net takes only if it has no other. */
  readonly autoName?: RegExp;
  child(cell: Cell): Definition | undefined;
  locate(source: SourceLocation): SourceLocation | undefined;
}

/** A cell that only makes its bits A and Y one net. */
export const JOIN_CELL = '$__JOIN';

/** An instance as it lies in the flat netlist. */
export interface FlattenedInstance {
  readonly definition: Definition;
  readonly prefix: string;
  /** The cell that instantiates it, in its parent's module. The top has none. */
  readonly cell?: Cell;
  /** The flat netlist's bit for one of the module's. */
  resolve(bit: Bit): Bit;
}

export interface Flattened {
  /** It is made on first use, since a design in partitions is never needed whole. */
  readonly netlist: Netlist;
  readonly instances: readonly Instance[];
  /** One for each instance. */
  readonly scopes: readonly FlattenedInstance[];
  readonly bitCount: number;
}

interface Scope {
  cell?: Cell;
  definition: Definition;
  prefix: string;
  /** The offset from the module's net numbers to the design's. */
  shift: number;
}

const shifted = (bit: Bit, { shift }: Scope): Bit => (isNet(bit) ? bit + shift : bit);

/** A module's cells by kind. `leaves` are the indices of those that are hardware. */
export const cellKindsOf = memoized(({ cells }: Module, { child }: Definition) => {
  const kinds = { leaves: [] as number[], instances: [] as Cell[], joins: [] as Cell[] };
  cells.forEach((cell, at) => {
    if (cell.type === JOIN_CELL) kinds.joins.push(cell);
    else if (child(cell)) kinds.instances.push(cell);
    // Newer versions of Yosys leave these as notes on the instances that they flattened.
    else if (cell.type !== '$scopeinfo') kinds.leaves.push(at);
  });
  return kinds;
});

/** The bits that are one net. The lowest stands for them, so a constant wins, then the outermost net. */
class Joins extends DisjointSets {
  count = FIRST_NET;

  add(count: number): number {
    return (this.count += count) - count - FIRST_NET;
  }

  /** Makes two bits one net. False if that would join 0 to 1. */
  connect(a: Bit, b: Bit): boolean {
    const low = Math.min(this.find(a), this.find(b));
    const high = Math.max(this.find(a), this.find(b));
    // An undefined or floating side drives nothing, and the other may have a driver elsewhere.
    if (isNet(high) && (isNet(low) || low <= HIGH)) this.join(low, high);
    return low !== LOW || high !== HIGH;
  }
}

interface Size {
  instances: number;
  cells: number;
  bits: number;
  levels: number;
}

/** Counts once for each module, so that a hierarchy past a limit is refused before it is expanded. */
function measure(definition: Definition, sizes: Map<Definition, Size>, depth: number): Size {
  const { cells, bitCount } = definition.module;
  const size = { instances: 1, cells: cells.length, bits: bitCount, levels: 0 };
  for (const cell of cellKindsOf(definition.module, definition).instances) {
    const child = definition.child(cell)!;
    const where = cell.source && definition.locate(cell.source);
    checkLimit('levels of module hierarchy', depth + 1 + (sizes.get(child)?.levels ?? 0), where);
    const inner = sizes.get(child) ?? measure(child, sizes, depth + 1);
    size.levels = Math.max(size.levels, inner.levels + 1);
    checkLimit('cells', (size.cells += inner.cells), where);
    checkLimit('module instances', (size.instances += inner.instances) - 1, where);
    checkLimit('bits of signals', (size.bits += inner.bits), where);
  }
  checkLimit('cells', size.cells);
  sizes.set(definition, size);
  return size;
}

function expand(top: Definition): { scopes: Scope[]; instances: Instance[]; joins: Joins } {
  const joins = new Joins(measure(top, new Map(), 0).bits);
  const open = (definition: Definition, prefix: string, cell?: Cell): Scope => {
    return { definition, prefix, cell, shift: joins.add(definition.module.bitCount - FIRST_NET) };
  };
  const scopes = [open(top, '')];
  const instances: Instance[] = [{ path: top.name, module: top.name, parent: -1 }];
  for (const [index, scope] of scopes.entries()) {
    const kinds = cellKindsOf(scope.definition.module, scope.definition);
    for (const { ports } of kinds.joins)
      joins.connect(shifted(ports.A![0], scope), shifted(ports.Y![0], scope));
    for (const cell of kinds.instances) {
      const child = scope.definition.child(cell)!;
      const where = cell.source && scope.definition.locate(cell.source);
      const inner = open(child, `${scope.prefix}${cell.name}.`, cell);
      scopes.push(inner);
      instances.push({ path: scope.prefix + cell.name, module: child.name, parent: index });
      for (const { name, bits } of child.module.ports) {
        const outer = Object.hasOwn(cell.ports, name) ? cell.ports[name]! : [];
        for (let at = 0; at < Math.min(outer.length, bits.length); at++)
          if (!joins.connect(shifted(outer[at], scope), shifted(bits[at], inner)))
            fail('multiple-drivers', `Port ${name} of ${cell.name} is driven both to 0 and to 1.`, where);
      }
    }
  }
  return { scopes, instances, joins };
}

/** Rejects an input that is shorted to another input or a constant, as two assignments to one net can do. */
function refuseShortedInputs(definition: Definition, resolve: (bit: Bit) => Bit): void {
  const { module, locate } = definition;
  const inputOf = new Map<Bit, string>([LOW, HIGH].map((bit) => [bit, 'a constant']));
  for (const port of module.ports.filter(({ direction }) => direction === 'input')) {
    port.bits.map(resolve).forEach((bit, index) => {
      const [name, other] = [`input ${bitName(port, index)}`, inputOf.get(bit)];
      if (isNet(bit)) inputOf.set(bit, name);
      if (!other) return;
      const directionOf = (signal: Signal): string | undefined =>
        module.ports.find((each) => each.name === signal.name)?.direction;
      const names = preferredNamesFirst(definition).filter(
        (signal) => directionOf(signal) !== 'input' && signal.bits.map(resolve).includes(bit),
      );
      // An output most likely only repeats the wire that was assigned twice.
      const shared = names.find((signal) => !directionOf(signal)) ?? names.at(0);
      const { source } = shared ?? port;
      const message = `${shared?.name ?? 'A net'} is driven both by ${name} and by ${other}.`;
      fail('multiple-drivers', message, source && locate(source));
    });
  }
}

const dots = (name: string): number => name.split('.').length;

/** A module's signals, the preferred names first: the user's own before generated ones, then the outermost. */
function preferredNamesFirst({ module, autoName }: Definition): Signal[] {
  const isGenerated = ({ name }: Signal): number => Number(autoName?.test(name) ?? false);
  return module.signals.toSorted(
    (a, b) => isGenerated(a) - isGenerated(b) || dots(a.name) - dots(b.name) || (a.name < b.name ? -1 : 1),
  );
}

/** An instance's full names, which are the same in every compile until its module changes. */
export interface Names {
  /** Each named bit of the module, and the name that it has there. */
  bits: Bit[];
  bitNames: string[];
  signals: Signal[];
  cellNames: string[];
  kept: Bit[];
}

/** A module's cached names, by instance prefix. The module is checked for shorted inputs when it is first met. */
const knownNamesOf = memoized((_: Module, definition: Definition) => {
  refuseShortedInputs(definition, (bit) => bit);
  return new Map<string, Names>();
});
/** The most instances whose names a module caches, counting those of older compiles. */
const MOST_KNOWN_INSTANCES = 4096;

function nameAll(definition: Definition, prefix: string): Names {
  const { ports, signals, markedSignals, cells } = definition.module;
  const registered = new Set(cells.flatMap(({ type, ports }) => (/dff/i.test(type) ? (ports.Q ?? []) : [])));
  const names: Names = {
    bits: [],
    bitNames: [],
    signals: (markedSignals ?? signals).map((signal) => ({
      ...signal,
      name: prefix + signal.name,
      isRegister: markedSignals
        ? signal.isRegister
        : signal.bits.some((bit) => registered.has(bit)) && !definition.autoName?.test(signal.name),
    })),
    kept: signals.flatMap(({ bits, attributes }) => (isSet(attributes, 'keep') ? bits : [])),
    cellNames: cells.map(({ name }) => prefix + name),
  };
  const named = new Set<Bit>();
  for (const signal of [...(prefix === '' ? ports : []), ...preferredNamesFirst(definition)]) {
    signal.bits.forEach((bit, index) => {
      if (named.has(bit)) return;
      named.add(bit);
      names.bits.push(bit);
      names.bitNames.push(prefix + bitName(signal, index));
    });
  }
  return names;
}

export function namesOf({ definition, prefix }: FlattenedInstance): Names {
  const known = knownNamesOf(definition.module, definition);
  if (known.size > MOST_KNOWN_INSTANCES) known.clear();
  return getOrMake(known, prefix, () => nameAll(definition, prefix));
}

/** The bits of an instance's module that are marked `keep`. They include its outputs if it is marked itself. */
export function keptBitsOf(scope: FlattenedInstance): Bit[] {
  const { cell, definition } = scope;
  const { attributes, ports } = definition.module;
  const { kept } = namesOf(scope);
  if (!cell || !(isSet(cell.attributes, 'keep') || isSet(attributes, 'keep'))) return kept;
  return [...kept, ...ports.flatMap(({ direction, bits }) => (direction === 'output' ? bits : []))];
}

/** The cells and names of some instances as one netlist. It has the top's ports if it has the top. */
function netlistOf({ scopes, instances, bitCount }: Omit<Flattened, 'netlist'>): Netlist {
  const netNames = new Array<string | undefined>(bitCount).fill(undefined);
  const signals: Signal[] = [];
  const keptNets: Bit[] = [];
  const cells: Cell[] = [];
  scopes.forEach((scope, instance) => {
    const { definition, resolve } = scope;
    const { module, locate } = definition;
    const names = namesOf(scope);
    for (let index = 0; index < names.bits.length; index++) {
      const bit = resolve(names.bits[index]);
      if (isNet(bit)) netNames[bit] ??= names.bitNames[index];
    }
    for (const signal of names.signals) signals.push(movedSignal(signal, resolve));
    for (const bit of keptBitsOf(scope).map(resolve)) if (isNet(bit)) keptNets.push(bit);
    for (const index of cellKindsOf(module, definition).leaves) {
      const cell = module.cells[index];
      const source = cell.source && locate(cell.source);
      cells.push(movedCell(cell, names.cellNames[index], renumberPorts(cell, resolve), instance, source));
    }
  });
  const [{ definition: top, cell, resolve }] = scopes;
  const ports = (cell ? [] : top.module.ports).map((port) => ({
    ...port,
    bits: port.bits.map(resolve),
    source: port.source && top.locate(port.source),
  }));
  return { top: top.name, ports, cells, instances, bitCount, netNames, signals, keptNets };
}

/** Some instances whose bits `resolve` numbers from FIRST_NET up to `bitCount`. */
export function flattenedOf(parts: Omit<Flattened, 'netlist'>): Flattened {
  const netlist = lazy(() => netlistOf(parts));
  return {
    ...parts,
    get netlist(): Netlist {
      return netlist();
    },
  };
}

export const flatten = (top: Definition): Netlist => flattenHierarchy(top).netlist;

export function flattenHierarchy(top: Definition): Flattened {
  const { scopes, instances, joins } = expand(top);
  const placed = scopes.map((scope): FlattenedInstance => {
    const { definition, prefix, cell } = scope;
    return { definition, prefix, cell, resolve: (bit) => joins.find(shifted(bit, scope)) };
  });
  // A module is checked when its names are first asked for.
  placed.forEach(namesOf);
  refuseShortedInputs(top, (bit) => joins.find(bit));
  return flattenedOf({ scopes: placed, instances, bitCount: joins.count });
}

function chooseTop(own: Module[], wanted: string | undefined, file: string): Module {
  const used = new Set(own.flatMap(({ cells }) => cells.map(({ type }) => type)));
  const marked = own.filter(({ isTop }) => isTop);
  const roots = marked.length > 0 ? marked : own.filter(({ name }) => !used.has(name));
  const found = wanted === undefined ? roots : own.filter(({ name }) => name === wanted);
  if (found.length === 1) return found[0];
  const message =
    wanted === undefined ? 'Cannot tell which module is the top.' : `There is no module ${wanted}.`;
  const hint = `Give --top one of: ${listSome(own.map(({ name }) => name)) || '(the file has no modules)'}.`;
  return fail('missing-module', message, { file, line: 1, hint });
}

/** Flattens the modules of one JSON file. Types that `isPrimitive` accepts stay cells. */
export function flattenFile(
  modules: Map<string, Module>,
  options: { file: string; top?: string; isPrimitive(type: string): boolean } & Partial<
    Pick<Definition, 'locate' | 'autoName'>
  >,
): Netlist {
  const own = [...modules.values()].filter(({ name, isBox }) => !isBox && !options.isPrimitive(name));
  const definitions = new Map<string, Definition>();
  const { locate = (source) => source } = options;
  for (const module of own) {
    definitions.set(module.name, {
      name: module.name,
      module,
      autoName: options.autoName,
      locate,
      child: ({ type }) => definitions.get(type),
    });
  }
  return flatten(definitions.get(chooseTop(own, options.top, options.file).name)!);
}
