// Finds, for each cell of an edited design, the site of the cell that it continues. Named cells are matched by
// name; the rest by their neighbours, surest first. A wrong match costs wire but never correctness.
import { groupBy, type Groups, IntList, members } from '../base/columns.js';
import { Heap } from '../base/heap.js';
import { type CellId, emptyIds, NONE, type SiteId } from '../base/ids.js';
import type { Fabric } from '../fabric/fabric.js';
import type { Design } from '../pack/design.js';
import { type Earlier, sitesIn } from './earlier.js';
import type { Macros } from './macros.js';
import { CONTENT, FULL_NAME, LOCAL_NAME, type MacroRecord, nameHashes } from './record.js';

/** A driver with more readers than this says little about which of them a cell is. */
const MOST_TELLING_FANOUT = 48;
// What counts against a match, and for it.
const UNSHARED_INPUT = 2;
const OTHER_CONTENT = 1;
const SHARED_READER = 0.1;
const MOST_COUNTED_READERS = 8;

/** Who feeds whom, over the data connections. */
interface Graph {
  drivers: Groups;
  /** In step with `drivers`: which of the driver's outputs it is. */
  driverPorts: Int32Array;
  readers: Groups;
}

class Edges {
  private readonly from = new IntList();
  private readonly port = new IntList();
  private readonly to = new IntList();

  add(from: number, port: number, to: number): void {
    this.from.push(from);
    this.port.push(port);
    this.to.push(to);
  }

  toGraph(count: number): Graph {
    const [from, port, to] = [this.from, this.port, this.to].map((list) => list.toArray());
    return {
      drivers: groupBy(to, count, from),
      driverPorts: groupBy(to, count, port).items,
      readers: groupBy(from, count, to),
    };
  }
}

function cellGraph({ cells, nets, connections }: Design): Graph {
  const edges = new Edges();
  for (let connection = 0; connection < connections.count; connection++) {
    if (!connections.isData[connection]) continue;
    const net = connections.net[connection];
    edges.add(nets.driver[net], nets.driverPort[net], connections.cell[connection]);
  }
  return edges.toGraph(cells.count);
}

/** Reads the old design off its routes. Pins that several sites share are controls and carries. */
function siteGraph({ sites, wires, switches }: Fabric, driverOf: Int32Array): Graph {
  const shared = NONE - 1;
  const siteOf = emptyIds(wires.count);
  for (let site = 0; site < sites.count; site++) {
    for (let pin = sites.firstPin[site]; pin < sites.firstPin[site + 1]; pin++) {
      siteOf[sites.pinWire[pin]] = siteOf[sites.pinWire[pin]] === NONE ? site : shared;
    }
  }
  const edges = new Edges();
  for (let pin = 0; pin < wires.count; pin++) {
    if (siteOf[pin] < 0 || driverOf[pin] === NONE) continue;
    let root = pin;
    for (let steps = 0; driverOf[root] !== NONE && steps < 255; steps++)
      root = switches.source[driverOf[root]];
    const driver = siteOf[root];
    if (driver >= 0)
      edges.add(
        driver,
        sites.pinWire.indexOf(root, sites.firstPin[driver]) - sites.firstPin[driver],
        siteOf[pin],
      );
  }
  return edges.toGraph(sites.count);
}

class Matcher {
  readonly siteOf: Int32Array;
  private readonly isOpen: Uint8Array;
  private readonly content: Int32Array;
  private readonly now: Graph;
  private readonly before: Graph;
  /** Marks the pins that drive the current cell, and the sites that read it. */
  private readonly isDriver: Int32Array;
  private readonly isReader: Int32Array;
  private stamp = 0;
  private bestSite = NONE;
  private bestDoubt = 0;

  constructor(
    private readonly fabric: Fabric,
    private readonly design: Design,
    earlier: Earlier,
  ) {
    const { count } = fabric.sites;
    this.siteOf = emptyIds(design.cells.count);
    this.isOpen = new Uint8Array(count);
    [this.content, this.isReader] = [0, 1].map(() => new Int32Array(count));
    this.isDriver = new Int32Array(fabric.sites.pinWire.length);
    this.now = cellGraph(design);
    this.before = siteGraph(fabric, earlier.driverOf);
  }

  matchNames(macros: Macros, { records, ancestors }: Earlier): void {
    const byFullName = new Map<number, SiteId>();
    const byLocalName = new Map<MacroRecord | undefined, Map<number, SiteId>>();
    for (const record of records) {
      byLocalName.set(record, new Map());
      for (const [site, at] of sitesIn(this.fabric, record)) {
        if (this.isOpen[site]) continue;
        this.isOpen[site] = 1;
        this.content[site] = record.cells[at + CONTENT];
        if (record.cells[at + FULL_NAME] === 0) continue;
        byFullName.set(record.cells[at + FULL_NAME], site);
        if (record.cells[at + LOCAL_NAME] !== 0)
          byLocalName.get(record)!.set(record.cells[at + LOCAL_NAME], site);
      }
    }
    ancestors.forEach(
      (record, macro) =>
        record?.shapeKey === macros.list[macro].shapeKey && this.matchInOrder(macros, macro, record),
    );
    const { cells } = this.design;
    for (let cell = 0; cell < cells.count; cell++) {
      if (this.siteOf[cell] !== NONE) continue;
      const macro = macros.macroOf[cell];
      const [full, local] = nameHashes(this.design, cell, macros.list[macro].name);
      const site = byLocalName.get(ancestors[macro])?.get(local) ?? byFullName.get(full);
      if (site !== undefined && this.suits(cell, site)) this.take(cell, site);
    }
  }

  /** A macro that is wired as before, with its names in the same order, needs no search. */
  private matchInOrder(macros: Macros, macro: number, record: MacroRecord): void {
    const own = members(macros.cells, macro);
    const sites = [...sitesIn(this.fabric, record)];
    const agrees = (cell: CellId, index: number): boolean =>
      this.suits(cell, sites[index][0]) &&
      nameHashes(this.design, cell, macros.list[macro].name)[1] ===
        record.cells[sites[index][1] + LOCAL_NAME];
    if (
      sites.length === own.length &&
      own.some((cell) => this.design.cells.isNamed[cell]) &&
      own.every(agrees)
    )
      own.forEach((cell, index) => this.take(cell, sites[index][0]));
  }

  matchNeighbours(): void {
    const heap = new Heap();
    const offer = (cell: CellId): void => {
      if (this.siteOf[cell] === NONE && this.findBest(cell)) heap.push(this.bestDoubt, cell);
    };
    for (let cell = 0; cell < this.siteOf.length; cell++) offer(cell);
    while (heap.size > 0) {
      const promised = heap.leastKey;
      const cell = heap.pop();
      if (this.siteOf[cell] !== NONE || !this.findBest(cell)) continue;
      if (this.bestDoubt > promised + 1e-3) {
        heap.push(this.bestDoubt, cell);
        continue;
      }
      this.take(cell, this.bestSite);
      members(this.now.drivers, cell).forEach(offer);
      members(this.now.readers, cell).forEach(offer);
    }
  }

  /** A cell with no data connections, such as a constant enable, has only its content to go by. */
  matchLoners(): void {
    const isLoner = ({ drivers, readers }: Graph, id: number): boolean =>
      drivers.first[id] === drivers.first[id + 1] && readers.first[id] === readers.first[id + 1];
    this.siteOf.forEach((matched, cell) => {
      if (matched !== NONE || !isLoner(this.now, cell)) return;
      const content = this.design.cells.content[cell];
      const site = this.content.findIndex(
        (other, at) => other === content && this.suits(cell, at) && isLoner(this.before, at),
      );
      if (site !== NONE) this.take(cell, site);
    });
  }

  private suits(cell: CellId, site: SiteId): boolean {
    return this.isOpen[site] === 1 && this.fabric.sites.type[site] === this.design.cells.type[cell];
  }

  private take(cell: CellId, site: SiteId): void {
    this.siteOf[cell] = site;
    this.isOpen[site] = 0;
  }

  private markNeighbours(cell: CellId): void {
    const { drivers, driverPorts, readers } = this.now;
    const { siteOf } = this;
    this.stamp++;
    for (let at = drivers.first[cell]; at < drivers.first[cell + 1]; at++) {
      const site = siteOf[drivers.items[at]];
      if (site !== NONE) this.isDriver[this.fabric.sites.firstPin[site] + driverPorts[at]] = this.stamp;
    }
    for (let at = readers.first[cell]; at < readers.first[cell + 1]; at++) {
      if (siteOf[readers.items[at]] !== NONE) this.isReader[siteOf[readers.items[at]]] = this.stamp;
    }
  }

  private findBest(cell: CellId): boolean {
    const { now, before } = this;
    this.bestSite = NONE;
    this.bestDoubt = Infinity;
    this.markNeighbours(cell);
    this.considerAround(cell, now.readers, before.drivers, Infinity);
    this.considerAround(cell, now.drivers, before.readers, MOST_TELLING_FANOUT);
    if (this.bestSite === NONE) this.considerAround(cell, now.drivers, before.readers, Infinity);
    return this.bestSite !== NONE;
  }

  /** Goes to each matched neighbour, and from its old self back the other way. */
  private considerAround(cell: CellId, there: Groups, back: Groups, mostWays: number): void {
    const end = Math.min(there.first[cell + 1], there.first[cell] + MOST_TELLING_FANOUT);
    for (let at = there.first[cell]; at < end; at++) {
      const neighbour = this.siteOf[there.items[at]];
      if (neighbour === NONE || back.first[neighbour + 1] - back.first[neighbour] > mostWays) continue;
      for (let way = back.first[neighbour]; way < back.first[neighbour + 1]; way++) {
        if (this.suits(cell, back.items[way])) this.consider(cell, back.items[way]);
      }
    }
  }

  private consider(cell: CellId, site: SiteId): void {
    const { now, before } = this;
    const { firstPin } = this.fabric.sites;
    let inputs = 0;
    for (let at = before.drivers.first[site]; at < before.drivers.first[site + 1]; at++) {
      if (this.isDriver[firstPin[before.drivers.items[at]] + before.driverPorts[at]] === this.stamp) inputs++;
    }
    let readers = 0;
    for (let at = before.readers.first[site]; at < before.readers.first[site + 1]; at++) {
      if (this.isReader[before.readers.items[at]] === this.stamp) readers++;
    }
    const inputsNow = now.drivers.first[cell + 1] - now.drivers.first[cell];
    const unshared =
      Math.max(inputsNow, before.drivers.first[site + 1] - before.drivers.first[site]) - inputs;
    if (unshared > 0 && readers === 0 && inputs < 2) return;
    const content = this.content[site] === this.design.cells.content[cell] ? 0 : OTHER_CONTENT;
    const doubt =
      unshared * UNSHARED_INPUT + content - SHARED_READER * Math.min(readers, MOST_COUNTED_READERS);
    if (doubt >= this.bestDoubt) return;
    this.bestDoubt = doubt;
    this.bestSite = site;
  }
}

/** Each cell's earlier site, or NONE. */
export function matchCells(fabric: Fabric, design: Design, macros: Macros, earlier: Earlier): Int32Array {
  const matcher = new Matcher(fabric, design, earlier);
  matcher.matchNames(macros, earlier);
  matcher.matchNeighbours();
  matcher.matchLoners();
  return matcher.siteOf;
}
