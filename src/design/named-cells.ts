// Finds the cells of a mapped netlist that a placement constraint's names stand for.
import { range } from '../base/arrays.js';
import type { SourceLocation } from '../base/diagnostic.js';
import { checkLimit } from '../base/limits.js';
import { getOrMake } from '../base/maps.js';
import { nearestWord } from '../base/spelling.js';
import { hasWildcard, wildcardMatcher } from '../base/wildcards.js';
import { bitName, type Cell, type CellLibrary, isGeneratedName, type Netlist } from '../netlist/netlist.js';
import { bitsOf, registerNames, scopesOfLogic } from './cell-scopes.js';

/** Both `.` and `/` part the levels of the hierarchy, as in an SDC file. */
const plain = (name: string): string => name.replaceAll('\\', '').replaceAll('/', '.');

type CellsByName = Map<string, Cell[]>;

const add = (byName: CellsByName, name: string, cell: Cell): unknown =>
  getOrMake(byName, plain(name), () => []).push(cell);

export class NamedCells {
  /** The cells of each instance, register, register's bit and instantiated cell. */
  private readonly byName: CellsByName = new Map();
  private readonly nameOf = new Map<Cell, string>();
  /** The logic of each module that is not an instance of the netlist, once it is asked for. */
  private logicByName?: CellsByName;
  private compared = 0;

  constructor(
    private readonly netlist: Netlist,
    private readonly library: CellLibrary,
    autoName?: RegExp,
  ) {
    const isNamed = (cell: Cell): boolean => !isGeneratedName(cell.name, autoName);
    for (const [cell, names] of registerNames(netlist, isNamed)) {
      this.nameOf.set(cell, names[0]);
      for (const name of new Set(names)) add(this.byName, name, cell);
    }
    const ofInstance = netlist.instances.map((): Cell[] => []);
    for (const cell of netlist.cells) {
      ofInstance[cell.instance].push(cell);
      if (!isNamed(cell)) continue;
      this.nameOf.set(cell, cell.name);
      add(this.byName, cell.name, cell);
    }
    ofInstance.forEach((cells, index) => {
      const path = this.pathOf(index);
      this.byName.set(path, cells.concat(this.byName.get(path) ?? []));
    });
  }

  /** The cells with that name, and those below it in the hierarchy. A wire's exact name stands for its driver. */
  find(given: string, source?: SourceLocation): Cell[] {
    const pattern = plain(given);
    const [, bus, high, low] = /^(.*)\[(\d{1,4}):(\d{1,4})\]$/.exec(pattern) ?? [];
    if (bus !== undefined) {
      const [first, last] = [high, low].map(Number).sort((a, b) => a - b);
      const bits = range(last - first + 1).map((at) => this.find(`${bus}[${first + at}]`, source));
      return bits.every((cells) => cells.length > 0) ? bits.flat() : [];
    }
    const found = this.matching(this.byName, pattern, source);
    return found.length > 0 || hasWildcard(pattern) ? found : this.driversOf(pattern);
  }

  /** The further logic that seems to be from a module with that name, of which the netlist has lost the bounds. */
  findLogic(given: string, source?: SourceLocation): Cell[] {
    const pattern = plain(given);
    const isBelow = wildcardMatcher(`${pattern}.*`);
    const isLost = (cell: Cell): boolean =>
      isBelow(plain(this.nameOf.get(cell) ?? '')) && !isBelow(`${this.pathOf(cell.instance)}.`);
    if (!this.find(pattern, source).some(isLost)) return [];
    if (!this.logicByName) {
      this.logicByName = new Map();
      for (const [cell, scope] of scopesOfLogic(this.netlist, this.library, (each) => this.nameOf.get(each)))
        add(this.logicByName, scope.slice(0, -1), cell);
    }
    return this.matching(this.logicByName, pattern, source);
  }

  /** A known name that is spelt much like `given`, or that ends in it. */
  nearest(given: string): string | undefined {
    const wanted = plain(given).slice(0, 200);
    const names = [...this.byName.keys()].filter((name) => name !== '' && name !== wanted);
    const withoutTop = wanted.replace(`${this.netlist.top}.`, '');
    return (
      names.find((name) => name === withoutTop || name.endsWith(`.${wanted}`)) ?? nearestWord(wanted, names)
    );
  }

  /** The top has the empty name, which only `*` matches. */
  private pathOf(instance: number): string {
    return instance === 0 ? '' : plain(this.netlist.instances[instance].path);
  }

  private matching(byName: CellsByName, pattern: string, source?: SourceLocation): Cell[] {
    checkLimit('names compared for placement constraints', (this.compared += byName.size), source);
    const [isSelf, isBelow] = [pattern, `${pattern}.*`].map(wildcardMatcher);
    // Most names lack the pattern's longest plain piece, which is quick to see.
    const piece = pattern.split(/[*?]/).reduce((a, b) => (b.length > a.length ? b : a));
    const found: Cell[][] = [];
    byName.forEach((cells, name) => {
      if (name.includes(piece) && (isSelf(name) || isBelow(name))) found.push(cells);
    });
    return found.flat();
  }

  private driversOf(name: string): Cell[] {
    const { signals, cells } = this.netlist;
    const bits = new Set(
      signals
        .filter((signal) => name.startsWith(plain(signal.name)))
        .flatMap((signal) =>
          signal.bits.filter((_, at) => [signal.name, bitName(signal, at)].map(plain).includes(name)),
        ),
    );
    const drives = (cell: Cell): boolean => bitsOf(this.library, cell, 'output').some((bit) => bits.has(bit));
    return bits.size === 0 ? [] : cells.filter(drives);
  }
}
