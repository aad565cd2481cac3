// Turns a packer's list of cells into a design's columns.
import { getOrMake, groupBy, IntList } from '../base/columns.js';
import type { SourceLocation } from '../base/diagnostic.js';
import { emptyIds, NONE, type SiteId } from '../base/ids.js';
import type { Bit } from '../netlist/netlist.js';
import type { Cells, Clock, Connections, Design, Nets, PinChoice } from './design.js';

/** Where a timed path starts or ends. Without a clock it is a pad. */
export interface Endpoint {
  clock?: Bit;
  falling?: boolean;
  delay: number;
}

export interface PackedInput {
  bit: Bit;
  pins: PinChoice;
  /** Shared by the whole cluster, as part of the control set. */
  isControl?: boolean;
  /** The delay to each of the cell's outputs that depends on this input, by the output's index. */
  arcs?: readonly (number | undefined)[];
  capture?: Endpoint;
}

export interface PackedOutput {
  /** NONE where it is not used. */
  bit: Bit;
  port: number;
  isGlobal?: boolean;
  launch?: Endpoint;
}

export interface PackedCell {
  name: string;
  isNamed: boolean;
  source?: SourceLocation;
  content: number;
  instance: number;
  type: number;
  fixedSite?: SiteId;
  /** Equal for cells that can share a cluster. */
  controlSet?: string;
  inputs: PackedInput[];
  outputs: PackedOutput[];
}

export interface Packed {
  cells: PackedCell[];
  chains: PackedCell[][];
  bitCount: number;
  nameOf(bit: Bit): string | undefined;
  /** The clock on a bit. Bits that carry the same clock give the same object. */
  clockOf(bit: Bit): Clock;
  reservedSites: Uint8Array;
}

/** Numbers things in the order in which they first appear. */
class Numbering<Thing> extends Map<Thing, number> {
  of(thing: Thing): number {
    return getOrMake(this, thing, () => this.size);
  }
}

type DomainOf = (endpoint: Endpoint | undefined) => number;

function numberDomains({ cells, clockOf }: Packed): { clocks: Clock[]; domainOf: DomainOf } {
  const clocks = new Numbering<Clock>();
  for (const { inputs, outputs } of cells) {
    for (const { capture } of inputs) if (capture?.clock !== undefined) clocks.of(clockOf(capture.clock));
    for (const { launch } of outputs) if (launch?.clock !== undefined) clocks.of(clockOf(launch.clock));
  }
  const domainOf: DomainOf = (endpoint) => {
    if (!endpoint) return NONE;
    if (endpoint.clock === undefined) return clocks.size * 2;
    return clocks.of(clockOf(endpoint.clock)) * 2 + Number(endpoint.falling ?? false);
  };
  return { clocks: [...clocks.keys()], domainOf };
}

/** A net is an output that something reads. */
function buildNets(packed: Packed, domainOf: DomainOf): { nets: Nets; netOf: Int32Array } {
  const readers = new Int32Array(packed.bitCount);
  for (const { inputs } of packed.cells) for (const { bit } of inputs) readers[bit]++;
  const netOf = emptyIds(packed.bitCount);
  const outputs: PackedOutput[] = [];
  const driver = new IntList();
  const firstConnection = new IntList();
  firstConnection.push(0);
  packed.cells.forEach((cell, id) => {
    for (const output of cell.outputs) {
      if (output.bit === NONE || readers[output.bit] === 0) continue;
      netOf[output.bit] = outputs.length;
      firstConnection.push(firstConnection.items[outputs.length] + readers[output.bit]);
      outputs.push(output);
      driver.push(id);
    }
  });
  const nets: Nets = {
    count: outputs.length,
    name: outputs.map(({ bit }) => packed.nameOf(bit)),
    driver: driver.toArray(),
    driverPort: new Uint8Array(outputs.map(({ port }) => port)),
    isGlobal: new Uint8Array(outputs.map(({ isGlobal }) => Number(isGlobal ?? false))),
    firstConnection: firstConnection.toArray(),
    launchDomain: new Int32Array(outputs.map(({ launch }) => domainOf(launch))),
    launchDelay: new Float32Array(outputs.map(({ launch }) => launch?.delay ?? 0)),
  };
  return { nets, netOf };
}

interface Wiring {
  nets: Nets;
  netOf: Int32Array;
  domainOf: DomainOf;
  pinChoices: Numbering<PinChoice>;
}

function buildConnections({ cells }: Packed, { nets, netOf, domainOf, pinChoices }: Wiring): Connections {
  const count = nets.firstConnection[nets.count];
  const [net, cell, captureDomain] = [0, 1, 2].map(() => new Int32Array(count));
  const [input, isLoad, isData] = [0, 1, 2].map(() => new Uint8Array(count));
  const next = nets.firstConnection.slice();
  cells.forEach(({ name, inputs }, id) => {
    inputs.forEach(({ bit }, index) => {
      if (netOf[bit] === NONE) throw new Error(`An input of ${name} was packed without a driver`);
      const connection = next[netOf[bit]]++;
      net[connection] = netOf[bit];
      cell[connection] = id;
      input[connection] = index;
    });
  });

  const pins = new Uint16Array(count);
  const setup = new Float32Array(count);
  const firstArc = new Int32Array(count + 1);
  const arcNet: number[] = [];
  const arcDelay: number[] = [];
  for (let connection = 0; connection < count; connection++) {
    const { inputs, outputs } = cells[cell[connection]];
    const { pins: choice, capture, arcs, isControl } = inputs[input[connection]];
    pins[connection] = pinChoices.of(choice);
    const isDirect = choice.fixedDelay !== undefined || (isControl && nets.isGlobal[net[connection]]);
    isLoad[connection] = isDirect ? 0 : 1;
    isData[connection] = isDirect || isControl ? 0 : 1;
    captureDomain[connection] = domainOf(capture);
    setup[connection] = capture?.delay ?? 0;
    arcs?.forEach((delay, index) => {
      const { bit } = outputs[index];
      if (delay === undefined || bit === NONE || netOf[bit] === NONE) return;
      arcNet.push(netOf[bit]);
      arcDelay.push(delay);
    });
    firstArc[connection + 1] = arcNet.length;
  }
  const arcColumns = { firstArc, arcNet: new Int32Array(arcNet), arcDelay: new Float32Array(arcDelay) };
  return { count, net, cell, input, pins, isLoad, isData, captureDomain, setup, ...arcColumns };
}

function buildCells({ cells }: Packed, chain: Int32Array, nets: Nets, connections: Connections): Cells {
  const [dataLoad, controlLoad] = [0, 1].map(() => new Uint8Array(cells.length));
  for (let connection = 0; connection < connections.count; connection++) {
    const load = connections.isData[connection] ? dataLoad : controlLoad;
    load[connections.cell[connection]] += connections.isLoad[connection];
  }
  const controlSets = new Numbering<string | undefined>([[undefined, 0]]);
  return {
    count: cells.length,
    name: cells.map(({ name }) => name),
    source: cells.map(({ source }) => source),
    isNamed: new Uint8Array(cells.map(({ isNamed }) => Number(isNamed))),
    content: new Int32Array(cells.map(({ content }) => content)),
    instance: new Int32Array(cells.map(({ instance }) => instance)),
    type: new Uint8Array(cells.map(({ type }) => type)),
    fixedSite: new Int32Array(cells.map(({ fixedSite }) => fixedSite ?? NONE)),
    controlSet: new Int32Array(cells.map(({ controlSet }) => controlSets.of(controlSet))),
    dataLoad,
    controlLoad,
    chain,
    inputs: groupBy(connections.cell, cells.length),
    outputs: groupBy(nets.driver, cells.length),
  };
}

/** Cell `i` of the design is `packed.cells[i]`. */
export function buildDesign(packed: Packed): Design {
  const { clocks, domainOf } = numberDomains(packed);
  const { nets, netOf } = buildNets(packed, domainOf);
  const pinChoices = new Numbering<PinChoice>();
  const connections = buildConnections(packed, { nets, netOf, domainOf, pinChoices });

  const idOf = new Map(packed.cells.map((cell, id) => [cell, id]));
  const chainCells = packed.chains.flat().map((cell) => idOf.get(cell)!);
  const chainIndices = packed.chains.flatMap((cells, index) => cells.map(() => index));
  const chain = emptyIds(packed.cells.length);
  chainCells.forEach((cell, at) => (chain[cell] = chainIndices[at]));

  return {
    cells: buildCells(packed, chain, nets, connections),
    nets,
    connections,
    pinChoices: [...pinChoices.keys()],
    chains: groupBy(chainIndices, packed.chains.length, chainCells),
    clocks,
    reservedSites: packed.reservedSites,
  };
}
