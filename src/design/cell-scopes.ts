// Works out which module each cell is from, where the netlist's instances do not say: in a flat netlist, and for a
// module that was elaborated as part of its parent. A *scope* is a path in the hierarchy, with its last dot.
import { getOrMake } from '../base/maps.js';
import { type Bit, bitName, type Cell, type CellLibrary, isNet, type Netlist } from '../netlist/netlist.js';
import { instanceOf } from '../netlist/register-names.js';

export function bitsOf(library: CellLibrary, cell: Cell, direction: 'input' | 'output'): Bit[] {
  const shapes = library.get(cell.type);
  return Object.entries(cell.ports)
    .flatMap(([port, bits]) => (shapes?.get(port)?.direction === direction ? bits! : []))
    .filter(isNet);
}

const parentOf = (scope: string): string => instanceOf(scope.slice(0, -1));

function commonScope(a: string, b: string): string {
  while (!b.startsWith(a)) a = parentOf(a);
  return a;
}

const INDEX = /\[-?\d+\]$/;

/** A name, and those of the arrays that it is an element of. */
const withArrays = (name: string): string[] =>
  INDEX.test(name) ? [name, ...withArrays(name.replace(INDEX, ''))] : [name];

/**
 * Each flip-flop's names as a register: its bit's, its vector's and its array's. In a flattened netlist, a module's port
 * can pass for a register, so names from scopes that are plainly not the flip-flop's own are left out.
 */
export function registerNames(netlist: Netlist, isNamed: (cell: Cell) => boolean): Map<Cell, string[]> {
  const flipFlopOn = new Map(
    netlist.cells.flatMap((cell) => (cell.ports.Q ? [[cell.ports.Q[0], cell]] : [])),
  );
  const names = new Map<Cell, string[]>();
  for (const signal of netlist.signals.filter(({ isRegister }) => isRegister)) {
    signal.bits.forEach((bit, at) => {
      const cell = flipFlopOn.get(bit);
      if (cell) getOrMake(names, cell, () => []).push(signal.name, bitName(signal, at));
    });
  }
  const isInOneScope = (own: string[]): boolean =>
    own.every((name) => instanceOf(name) === instanceOf(own[0]));
  const filesOf = new Map<string, Set<string | undefined>>();
  for (const [cell, own] of names)
    if (isInOneScope(own)) getOrMake(filesOf, instanceOf(own[0]), () => new Set()).add(cell.source?.file);
  const merged = new Set(netlist.mergedRegisters?.map(({ bit }) => bit));
  for (const [cell, own] of names) {
    if (isInOneScope(own) || merged.has(cell.ports.Q![0])) continue;
    const likely = own.filter((name) =>
      isNamed(cell)
        ? cell.name.startsWith(instanceOf(name))
        : (filesOf.get(instanceOf(name))?.has(cell.source?.file) ?? true),
    );
    if (likely.length > 0) names.set(cell, likely);
  }
  const signalNames = new Set(netlist.signals.map(({ name }) => name));
  const isOfMemory = (net: string): boolean =>
    INDEX.test(net) && !withArrays(net).some((name) => signalNames.has(name));
  for (const [bit, cell] of flipFlopOn) {
    // The words of a memory that is held in registers are no signals, and only their nets have names.
    const net = netlist.netNames[bit]?.replace(/^~/, '') ?? '';
    const own = names.get(cell) ?? (isOfMemory(net) && !isNamed(cell) ? [net] : undefined);
    if (own) names.set(cell, own.flatMap(withArrays));
  }
  return names;
}

/**
 * The scopes of the cells without a name, where those lie below their instance's own. Such a cell is taken to be from
 * the deepest scope that holds all that it feeds, and that has a named cell from the same file.
 */
export function scopesOfLogic(
  { cells, ports, instances }: Netlist,
  library: CellLibrary,
  nameOf: (cell: Cell) => string | undefined,
): Map<Cell, string> {
  const hosts = instances.map(({ path }, index) => (index === 0 ? '' : `${path}.`));
  const isHost = new Set(hosts);
  const scopeOf = new Map<Cell, string>();
  const driverOf = new Map<Bit, Cell>();
  const filesOf = new Map<string, Set<string | undefined>>();
  const pending: [bit: Bit, scope: string][] = ports.flatMap(({ bits }) =>
    bits.map((bit): [Bit, string] => [bit, '']),
  );
  for (const cell of cells) {
    const name = nameOf(cell);
    if (name === undefined) for (const bit of bitsOf(library, cell, 'output')) driverOf.set(bit, cell);
    else {
      for (const bit of bitsOf(library, cell, 'input')) pending.push([bit, instanceOf(name)]);
      for (let scope = instanceOf(name); scope !== ''; scope = parentOf(scope))
        getOrMake(filesOf, scope, () => new Set()).add(cell.source?.file);
    }
  }
  const userFiles = new Set([...filesOf.values()].flatMap((files) => [...files]));
  const narrowed = (cell: Cell, fed: string): string => {
    const [host, file] = [hosts[cell.instance], cell.source?.file];
    let deepest: string | undefined;
    for (let scope = fed; scope.length > host.length && scope.startsWith(host); scope = parentOf(scope)) {
      // Logic that feeds an instance from outside is no part of it. Yosys's own mapping leaves no file of the user's.
      if (isHost.has(scope)) deepest = undefined;
      else if (!userFiles.has(file) || filesOf.get(scope)?.has(file)) deepest ??= scope;
    }
    return deepest ?? host;
  };
  while (pending.length > 0) {
    const [bit, fed] = pending.pop()!;
    const cell = driverOf.get(bit);
    if (!cell) continue;
    const known = scopeOf.get(cell);
    const scope = narrowed(cell, commonScope(known ?? fed, fed));
    if (scope === known) continue;
    scopeOf.set(cell, scope);
    for (const input of bitsOf(library, cell, 'input')) pending.push([input, scope]);
  }
  return new Map([...scopeOf].filter(([cell, scope]) => scope !== hosts[cell.instance]));
}
