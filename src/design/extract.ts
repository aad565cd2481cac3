// Cuts a macro's logic out of a design, as a design of its own that knows nothing of its surroundings.
import { groupBy, IntList, members } from '../base/columns.js';
import { digest } from '../base/hash.js';
import { emptyIds, NONE, type SiteId } from '../base/ids.js';
import { Tuples } from '../base/tuples.js';
import { type Connections, type Design, type Nets, NO_RULES, type PinChoice } from './design.js';

/** An input from outside is not routed. It is taken to come from a register nearby, and still takes up a tile input. */
const OUTSIDE_PINS: PinChoice = { ports: [], delays: [0], fixedDelay: 0 };

/**
 * A key that is equal for two lists of cells exactly when one's layout serves the other, cell for cell. Unlike a
 * macro's key it depends on their order, and not on LUT tables. `indexOf` is scratch space, one entry for each cell.
 */
export function shapeKey(
  { cells, nets, connections, pinChoices, rigidGroups }: Design,
  own: Int32Array,
  indexOf: Int32Array,
): string {
  for (let index = 0; index < own.length; index++) indexOf[own[index]] = index;
  const words = new IntList(own.length * 16);
  const portMasks = pinChoices.map(({ ports }) => ports.reduce((mask, port) => mask | (2 << port), 0));
  const kinds = new Tuples(own.length * 2);
  const { first, items } = cells.inputs;
  for (let index = 0; index < own.length; index++) {
    const cell = own[index];
    words.push(cells.controlSet[cell] === 0 ? NONE : kinds.numberOf(cells.controlSet[cell], 0, 0, 0));
    const group = cells.rigidGroup[cell];
    words.push(group === NONE ? NONE : kinds.numberOf(group, 1, 0, 0) | (rigidGroups.kind[group] << 24));
    const start = words.extend((first[cell + 1] - first[cell]) * 2);
    for (let at = first[cell]; at < first[cell + 1]; at++) {
      const connection = items[at];
      const net = connections.net[connection];
      const driver = indexOf[nets.driver[net]];
      const isInner = driver < own.length && own[driver] === nets.driver[net];
      const word = start + connections.input[connection] * 2;
      words.items[word] = isInner ? driver * 4 + nets.driverPort[net] : NONE;
      words.items[word + 1] = portMasks[connections.pins[connection]] | connections.isLoad[connection];
    }
  }
  return digest(words.items.subarray(0, words.length));
}

interface Wiring {
  /** The parent design's nets and connections, in the extract's order. */
  nets: number[];
  connections: number[];
  firstConnection: number[];
}

/** Lists the nets in order of their first reader, and readers in order, so the parent's numbering has no effect. */
function gather({ cells, connections }: Design, own: Int32Array): Wiring {
  const readers = new Map<number, number[]>();
  for (const cell of own) {
    for (const connection of [...members(cells.inputs, cell)].sort(
      (a, b) => connections.input[a] - connections.input[b],
    )) {
      const net = connections.net[connection];
      readers
        .set(net, readers.get(net) ?? [])
        .get(net)!
        .push(connection);
    }
  }
  const firstConnection = [0];
  for (const list of readers.values())
    firstConnection.push(firstConnection[firstConnection.length - 1] + list.length);
  return { nets: [...readers.keys()], connections: [...readers.values()].flat(), firstConnection };
}

export interface MacroBoundary {
  /** A site that is not ordinary logic, for the one cell that stands for everything outside. */
  outsideSite: SiteId;
  outsideType: number;
  reservedSites: Uint8Array;
  /** Nanoseconds from the clock until an outside signal arrives, and that one takes after it leaves. */
  outsideDelay: number;
}

/**
 * The design of the cells `own`. Cell `i` is `own[i]`, and one more stands for the outside. All registers count as one
 * clock.
 */
export function extractDesign(design: Design, own: Int32Array, boundary: MacroBoundary): Design {
  const { outsideSite, outsideType, reservedSites, outsideDelay } = boundary;
  const { cells, nets, connections } = design;
  const outside = own.length;
  const cellOf = new Int32Array(cells.count).fill(outside);
  own.forEach((cell, index) => (cellOf[cell] = index));
  const wiring = gather(design, own);
  const netOf = emptyIds(nets.count);
  wiring.nets.forEach((net, index) => (netOf[net] = index));
  const isOutside = (net: number): boolean => cellOf[nets.driver[net]] === outside;
  const ofNets = (pick: (net: number) => number): number[] => wiring.nets.map(pick);
  const ofConnections = (pick: (connection: number) => number): number[] => wiring.connections.map(pick);

  const ownNets: Nets = {
    count: wiring.nets.length,
    name: wiring.nets.map((net) => nets.name[net]),
    driver: new Int32Array(ofNets((net) => cellOf[nets.driver[net]])),
    driverPort: new Uint8Array(ofNets((net) => (isOutside(net) ? 0 : nets.driverPort[net]))),
    isGlobal: new Uint8Array(wiring.nets.length),
    firstConnection: new Int32Array(wiring.firstConnection),
    launchDomain: new Int32Array(
      ofNets((net) => (isOutside(net) || nets.launchDomain[net] !== NONE ? 0 : NONE)),
    ),
    launchDelay: new Float32Array(ofNets((net) => (isOutside(net) ? outsideDelay : nets.launchDelay[net]))),
  };

  const arcsOf = (connection: number): number[] => {
    const first = connections.firstArc[connection];
    return Array.from({ length: connections.firstArc[connection + 1] - first }, (_, arc) => first + arc);
  };
  const innerArcs = wiring.connections.map((connection) =>
    arcsOf(connection).filter((arc) => netOf[connections.arcNet[arc]] !== NONE),
  );
  const firstArc = [0];
  for (const arcs of innerArcs) firstArc.push(firstArc[firstArc.length - 1] + arcs.length);
  // A path that leaves the macro ends at its edge.
  const leaves = (connection: number, index: number): boolean =>
    innerArcs[index].length < arcsOf(connection).length;
  const ownConnections: Connections = {
    count: wiring.connections.length,
    net: new Int32Array(ofConnections((connection) => netOf[connections.net[connection]])),
    cell: new Int32Array(ofConnections((connection) => cellOf[connections.cell[connection]])),
    input: new Uint8Array(ofConnections((connection) => connections.input[connection])),
    pins: new Uint16Array(
      ofConnections((connection) =>
        isOutside(connections.net[connection]) ? design.pinChoices.length : connections.pins[connection],
      ),
    ),
    isLoad: new Uint8Array(ofConnections((connection) => connections.isLoad[connection])),
    isData: new Uint8Array(ofConnections((connection) => connections.isData[connection])),
    captureDomain: new Int32Array(
      wiring.connections.map((connection, index) =>
        connections.captureDomain[connection] !== NONE || leaves(connection, index) ? 0 : NONE,
      ),
    ),
    setup: new Float32Array(
      wiring.connections.map((connection, index) =>
        leaves(connection, index) ? outsideDelay : connections.setup[connection],
      ),
    ),
    firstArc: new Int32Array(firstArc),
    arcNet: new Int32Array(innerArcs.flat().map((arc) => netOf[connections.arcNet[arc]])),
    arcDelay: new Float32Array(innerArcs.flat().map((arc) => connections.arcDelay[arc])),
  };

  const ofCells = (column: ArrayLike<number>, last: number): number[] => [
    ...Array.from(own, (cell) => column[cell]),
    last,
  ];
  const groups = [...new Set(ofCells(cells.rigidGroup, NONE))].filter((group) => group !== NONE);
  const groupCells = groups.flatMap((group) => [...members(design.rigidGroups, group)]);
  const rigidGroup = new Int32Array(ofCells(cells.rigidGroup, NONE).map((parent) => groups.indexOf(parent)));
  return {
    cells: {
      count: outside + 1,
      name: [...Array.from(own, (cell) => cells.name[cell]), 'outside'],
      source: [...Array.from(own, (cell) => cells.source[cell]), undefined],
      isNamed: new Uint8Array(outside + 1),
      content: new Int32Array(ofCells(cells.content, 0)),
      instance: new Int32Array(outside + 1),
      type: new Uint8Array(ofCells(cells.type, outsideType)),
      fixedSite: emptyIds(outside + 1).fill(outsideSite, outside),
      controlSet: new Int32Array(ofCells(cells.controlSet, 0)),
      dataLoad: new Uint8Array(ofCells(cells.dataLoad, 0)),
      controlLoad: new Uint8Array(ofCells(cells.controlLoad, 0)),
      rigidGroup,
      inputs: groupBy(ownConnections.cell, outside + 1),
      outputs: groupBy(ownNets.driver, outside + 1),
    },
    nets: ownNets,
    connections: ownConnections,
    pinChoices: [...design.pinChoices, OUTSIDE_PINS],
    rigidGroups: {
      ...groupBy(
        groupCells.map((cell) => rigidGroup[cellOf[cell]]),
        groups.length,
        groupCells.map((cell) => cellOf[cell]),
      ),
      kind: Uint8Array.from(groups, (group) => design.rigidGroups.kind[group]),
    },
    controlSets: design.controlSets,
    rules: NO_RULES,
    isGeneratedName: design.isGeneratedName,
    clocks: [{ name: 'any' }],
    reservedSites,
  };
}
